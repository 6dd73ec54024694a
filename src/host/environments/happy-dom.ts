import { pathToFileURL } from 'node:url';
import { currentLoader } from '../../loader/api.ts';
import { keepPackage } from './package.ts';
import { surveyWindows } from './survey.ts';
import type { Close, Opening, Options, Window } from './types.ts';
import { showWindow } from './vitest-globals.ts';

interface HappyDom {
	GlobalWindow: new (options: Options) => Window & { happyDOM: { close(): Promise<void> } };
}

/** Unlike jsdom, happy-dom has a `fetch` of its own, which takes only its own classes. */
const fetching = 'AbortController AbortSignal Headers MessagePort Request Response URL URLSearchParams fetch';

export function openHappyDom({ path, options, overlay }: Opening): Close {
	const { exports } = keepPackage(path, /\/[A-Z]\w*\.js$/, undefined, (exports: HappyDom) => ({
		exports,
		...surveyWindows(() => new exports.GlobalWindow({})),
	}));
	// A test may compare the page's objects with the classes that it imports.
	currentLoader()?.substitute(pathToFileURL(path).href, exports);
	const window = new exports.GlobalWindow({
		...options,
		console,
		url: options.url || 'http://localhost:3000',
		// An error in a listener is thrown, and so fails the test.
		settings: { ...(options.settings as Options), disableErrorCapturing: true },
	});
	showWindow(overlay, window, fetching.split(' '));
	const { happyDOM } = window;
	// Without this, happy-dom's own table of windows keeps each one alive.
	return () => happyDOM.close();
}
