import { realPath } from '../../base/fs/files.ts';
import { displayPath, FileError } from '../../base/fs/read-text.ts';
import { Handover } from './handover.ts';
import { settled } from './settled.ts';
import { lineInStack } from './stack-line.ts';
import { UsageError } from './usage-error.ts';

/** Turns whatever `read` throws into one line that names the config, and the line in it where that is known. */
export async function attemptConfig<Value>(
	file: string,
	read: (file: string) => Value | Promise<Value>,
): Promise<Value> {
	try {
		return await settled(read(file));
	} catch (error) {
		if (error instanceof UsageError || error instanceof Handover) throw error;
		if (error instanceof FileError) throw new UsageError(error.message.split('\n')[0]);
		const { message = String(error), stack = '' } = Object(error);
		const line = lineInStack(String(stack), realPath(file));
		throw new UsageError(
			`${displayPath(file) || 'The config'}${line ? `:${line}` : ''}: ${String(message).trim().split('\n')[0]}`,
			{
				cause: error,
			},
		);
	}
}
