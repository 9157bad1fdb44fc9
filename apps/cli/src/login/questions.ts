import input from '@inquirer/input';
import password from '@inquirer/password';
import { Failure, UsageError } from '../errors.ts';
import { readText } from '../remote/text-input.ts';

export type Ask = (question: string, options?: { secret: true }) => Promise<string>;

/** Asks at the terminal, or takes each answer from the next line of standard input. */
export async function questioner(): Promise<Ask> {
  if (process.stdin.isTTY) return prompt;
  const lines = (await readText('-')).split(/\r?\n/);
  return (question) => {
    const line = lines.shift();
    if (line) return Promise.resolve(line);
    throw new UsageError(`Standard input has no line for "${question}". See "bootline login --help".`);
  };
}

const prompt: Ask = (question, options) => {
  const config = { message: `${question}:`, validate: (text: string) => text !== '' || 'It cannot be empty.' };
  const context = { output: process.stderr };
  return (options?.secret ? password(config, context) : input(config, context)).catch((error: Error) => {
    throw error.name === 'ExitPromptError' ? new Failure('Cancelled.') : error;
  });
};
