import { reachable, startNextFile } from '../base/per-file.ts';

export * from '../assert/public.ts';
export * from '../harness/api/public.ts';
export { Dumper } from '../helpers/dumper.ts';
export { FileMock } from '../helpers/file-mock.ts';
export { Helpers } from '../helpers/helpers.ts';
export * from '../helpers/web/public.ts';
export * from '../mock/public.ts';
export type {
	JsonDecodeOptions,
	JsonEncodeOptions,
	JsonErrorCode,
	RegexErrorCode,
	RegexGrepOptions,
	RegexOptions,
	RegexReplaceOptions,
} from '../safe/index.ts';
export { Json, JsonError, Regex, RegexError } from '../safe/index.ts';

offerReuse({ reachable, startNextFile });
