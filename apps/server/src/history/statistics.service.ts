import { type BootFailures, BootState, type BootStatistics, type FailureGroup } from '@bootline/contract';
import { Prisma, PrismaClient, type Transaction } from '@bootline/database';
import { Injectable } from '@nestjs/common';
import { DAY_MS, HOUR_MS } from '../common/time.ts';
import { readBoots } from './history.service.ts';

const MOST_TIMED = 20;
const MOST_GROUPS = 50;

type Counts = Record<BootState, number>;

const roundUp = (time: number, step: number): Date => new Date(Math.ceil(time / step) * step);

const SUM_OF_EACH_STATE = Prisma.raw(
  BootState.options.map((state) => `coalesce(sum(boots) FILTER (WHERE value = '${state}'), 0)::int AS ${state}`).join(),
);

/** What the Overview shows. It reads sums that the database keeps, so a long period costs little more than a day. */
@Injectable()
export class StatisticsService {
  constructor(private readonly prisma: PrismaClient) {}

  async statistics(days: number): Promise<BootStatistics> {
    const from = roundUp(Date.now() - days * DAY_MS, HOUR_MS);
    const hours = await this.prisma.$queryRaw<(Counts & { at: Date })[]>`
      SELECT at, ${SUM_OF_EACH_STATE} FROM boot_totals
      WHERE kind = 'state' AND hours = 1 AND at >= ${from} AND boots > 0 GROUP BY at ORDER BY at`;
    return {
      since: from.toISOString(),
      hours: hours.map(({ at, ...boots }) => ({ at: at.toISOString(), boots })),
      models: await this.prisma.$queryRaw`
        SELECT value AS model, boots, "meanMilliseconds" FROM (${timesBy('model', from)}) AS times`,
      images: await this.prisma.$queryRaw`
        SELECT value AS "imageId", boots, "meanMilliseconds", coalesce(
          (SELECT name FROM images WHERE id = times.value),
          (SELECT image_name FROM boots WHERE image_id = ANY(ARRAY[times.value])
            ORDER BY image_id DESC, started_at DESC LIMIT 1),
          value
        ) AS "imageName"
        FROM (${timesBy('image', from)}) AS times`,
    };
  }

  async failures(): Promise<BootFailures> {
    const from = new Date(Date.now() - DAY_MS);
    // Boot ids begin with their time, so the greatest is the latest.
    const groups = await this.prisma.$queryRaw<(Omit<FailureGroup, 'latest'> & { latestId: string })[]>`
      SELECT cause_code AS cause, network_id AS "networkId", count(*)::int AS machines, sum(boots)::int AS boots,
        max(latest) AS "latestId", (SELECT name FROM networks WHERE id = network_id) AS "networkName"
      FROM (
        SELECT cause_code, network_id, count(*) AS boots, max(id COLLATE "C") AS latest FROM boots
        WHERE state IN ('stalled', 'refused') AND started_at >= ${from} AND cause_code IS NOT NULL
        GROUP BY cause_code, network_id, coalesce(machine_id, mac)
      ) AS of_each_machine
      GROUP BY cause_code, network_id ORDER BY machines DESC, "latestId" DESC LIMIT ${MOST_GROUPS}`;
    const ids = groups.map(({ latestId }) => latestId);
    const boots = await readBoots(this.prisma, ids);
    return {
      since: from.toISOString(),
      groups: groups.flatMap(({ latestId, ...group }) => {
        const latest = boots.get(latestId);
        return latest ? [{ ...group, latest }] : [];
      }),
    };
  }
}

/** The last 24 hours to the millisecond: the sums of whole hours, and the boots before the first of those. */
export async function countLastDay(db: Transaction): Promise<Counts> {
  const from = Date.now() - DAY_MS;
  const firstHour = roundUp(from, HOUR_MS);
  const [counts] = await db.$queryRaw<[Counts]>`
    SELECT ${SUM_OF_EACH_STATE} FROM (
      SELECT value, boots FROM boot_totals WHERE kind = 'state' AND hours = 1 AND at >= ${firstHour}
      UNION ALL
      SELECT state, 1 FROM boots WHERE started_at >= ${new Date(from)} AND started_at < ${firstHour}
    ) AS counted`;
  return counts;
}

/** Hours up to the first midnight, and days from there. */
function timesBy(kind: 'model' | 'image', from: Date): Prisma.Sql {
  const midnight = roundUp(from.getTime(), DAY_MS);
  return Prisma.sql`
    SELECT value, sum(boots)::int AS boots, round(sum(milliseconds) / sum(boots))::float8 AS "meanMilliseconds" FROM (
      SELECT * FROM boot_totals WHERE kind = ${kind} AND hours = 1 AND at >= ${from} AND at < ${midnight}
      UNION ALL
      SELECT * FROM boot_totals WHERE kind = ${kind} AND hours = 24 AND at >= ${midnight}
    ) AS spans
    GROUP BY value HAVING sum(boots) > 0 ORDER BY 2 DESC, value LIMIT ${MOST_TIMED}`;
}
