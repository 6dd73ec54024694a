import { join } from 'node:path';
import { callSites } from '../base/call-sites.ts';
import { isOurs } from '../base/fs/paths.ts';
import { pathOf } from '../format/failure/stack.ts';
import { settings } from './settings.ts';

/** Returns the file that called the library, which relative paths and specifiers start from. */
export function callerFile(): string {
	return firstUserFile(callSites()) || settings.file || join(process.cwd(), '[eval]');
}

/** Returns the innermost file that is neither Node's nor ours. */
export function firstUserFile(sites: NodeJS.CallSite[]): string | undefined {
	return sites.map((site) => pathOf(site.getFileName() ?? '')).find((file) => file !== undefined && !isOurs(file));
}
