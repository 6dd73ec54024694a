// What jsdom needs in either flavour.

import { nextTick } from 'node:process';
import { type Survey, surveyWindows } from './survey.ts';
import type { Jsdom, Options, Window } from './types.ts';

type Listen = (type: string, ...rest: unknown[]) => unknown;

/** The classes behind the wrappers that a page sees, and the private helper that leads from one to the other. It has moved twice. */
export const innerFiles: RegExp = /-impl\.js$|generated\/(idl\/)?(utils|webidl2js-api)\.js$/;

/** Leads from an object that a page sees to jsdom's own. */
export type Unwrap = (wrapper: object) => Record<string, unknown> | undefined;

/** Takes the exports of jsdom and of its `innerFiles`. */
export function prepareJsdom(
	jsdom: Jsdom,
	...inner: { implForWrapper?: Unwrap }[]
): { jsdom: Jsdom; unwrap?: Unwrap } & Survey {
	const unwrap = inner.find(({ implForWrapper }) => implForWrapper)?.implForWrapper;
	return { jsdom, unwrap, ...surveyWindows(() => new jsdom.JSDOM('', {}).window) };
}

export function resourceOptions({ ResourceLoader }: Jsdom, { resources, userAgent }: Options): Options {
	if (!ResourceLoader) return { resources: userAgent ? { userAgent } : resources };
	return { resources: resources ?? (userAgent ? new ResourceLoader({ userAgent }) : undefined) };
}

/** Sends what the page logs, and jsdom's own complaints, to a console. */
export function pageConsole(
	{ VirtualConsole }: Jsdom,
	consoleNow: () => Console,
	wordError: (error: Error) => unknown[],
): NodeJS.EventEmitter {
	const page = new VirtualConsole();
	for (const name of Object.keys(console)) page.on(name, (...values) => Reflect.get(consoleNow(), name)?.(...values));
	return page.on('jsdomError', (error: Error) => consoleNow().error(...wordError(error)));
}

/** jsdom catches what a listener or timer throws. That must fail the test, unless the test listens for `error` itself. */
export function reportPageErrors(silences: boolean): void {
	const global = globalThis as unknown as Record<'addEventListener' | 'removeEventListener', Listen>;
	const { addEventListener: add, removeEventListener: remove } = global;
	let listeners = 0;
	add.call(global, 'error', (event: Event & { error?: unknown }) => {
		const { error } = event;
		if (listeners || error === undefined || error === null) return;
		if (silences) event.preventDefault();
		if (process.emit('uncaughtException', error as Error)) return;
		nextTick(() => {
			throw error;
		});
	});
	global.addEventListener = function addEventListener(...values) {
		if (values[0] === 'error') listeners++;
		return add.apply(global, values);
	};
	global.removeEventListener = function removeEventListener(...values) {
		if (values[0] === 'error' && listeners) listeners--;
		return remove.apply(global, values);
	};
}

/** Takes `close` at once, since a test may replace it. */
export function closerOf(window: Window): () => void {
	const { close, document } = window;
	return () => {
		// Older versions empty the body, which would run the callbacks of a file that has ended.
		Reflect.defineProperty(document, 'body', { value: null });
		close.call(window);
	};
}
