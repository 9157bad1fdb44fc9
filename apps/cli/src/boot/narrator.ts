import { type DataPlane, StepTeller } from '@bootline/workers';
import { printLines } from '../output.ts';

const say = (line: string): void => printLines(`${new Date().toTimeString().slice(0, 8)}  ${line}`);

/** Prints each step of each boot once, in place of a history. */
export class Narrator {
  private readonly teller = new StepTeller();
  private readonly refusals = new Map<string, string>();
  private reading: Promise<void> = Promise.resolve();

  constructor(private readonly plane: DataPlane) {
    plane.on('spooled', () => void this.catchUp());
    plane.on('status', () => this.tellRefusals());
    plane.on('crash', (reason) => printLines(`${reason} Starting it again.`));
  }

  catchUp(): Promise<void> {
    return (this.reading = this.reading.then(async () => {
      for (let batch = await this.plane.spool.next(); batch; batch = await this.plane.spool.next()) {
        for (const { line } of this.teller.newSteps(batch.events)) say(line);
        await batch.commit();
      }
    }));
  }

  private tellRefusals(): void {
    for (const { name, drops } of this.plane.status) {
      for (const { reason, lastMessage } of drops) {
        const key = `${name} ${reason}`;
        if (reason === 'not-netboot' || this.refusals.get(key) === lastMessage) continue;
        this.refusals.set(key, lastMessage);
        say(lastMessage);
      }
    }
  }
}
