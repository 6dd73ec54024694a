// What a test asks of the runner, which holds the config's functions and the project's Vite.
import type { Reply } from '../../shared/thread.ts';
import type { PluginSettings } from '../settings.ts';

/** Files with a DOM are compiled for the client. */
export type Side = 'client' | 'ssr';

export type ModuleQuestion = { id: string; side: Side; plugins: PluginSettings } & (
	| { hook: 'resolveId'; importer: string; found: string | undefined }
	| { hook: 'transform'; source: string | undefined }
	/** `options` are the compiler's, on which the answer rests. Under bypass, the code must stay an ES module. */
	| { hook: 'measure'; source: string; options: unknown; staysModule: boolean }
);

export type Question = ModuleQuestion | { hook: 'onConsoleLog' | 'onUnhandledError'; values: unknown[] };

export interface Answer<Value = unknown> extends Reply {
	value?: Value;
	/** It may be cached. A module that `load` makes up may depend on anything. */
	lasts?: boolean;
}

export interface Transformed {
	code: string;
	map: string | null;
}
