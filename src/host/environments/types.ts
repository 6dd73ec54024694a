// The little that we use of jsdom and happy-dom, whose own types are not among our dependencies.
import type { Overlay } from './overlay.ts';

export interface Window extends EventTarget {
	document: object;
	close(): void;
	[key: PropertyKey]: unknown;
}

export type Options = Record<string, unknown>;

export interface Jsdom {
	JSDOM: new (html: unknown, options: Options) => { window: Window };
	VirtualConsole: new () => NodeJS.EventEmitter;
	CookieJar: new () => object;
	/** Is gone since jsdom 28. */
	ResourceLoader?: new (
		options: Options,
	) => object;
}

export interface Opening {
	/** The path of the DOM package's main file. */
	path: string;
	options: Options;
	overlay: Overlay;
	isGlobalWindow?: boolean;
}

export type Close = () => void | Promise<void>;
