// Under Jest the window is the global object. Tests run in Node's own realm here, so that is made to pass for the window.
import vm from 'node:vm';
import { jsdomKey } from '../../lookup/dom-package.ts';
import { closerOf, pageConsole, reportPageErrors, resourceOptions } from './jsdom.ts';
import type { Overlay } from './overlay.ts';
import { keepPackage } from './package.ts';
import { type Shield, takeShield } from './shield.ts';
import { surveyWindows } from './survey.ts';
import type { Close, Jsdom, Opening, Window } from './types.ts';
import { pointAtGlobal } from './vitest-globals.ts';

/** The globals that Jest gives a window, besides the language's. `gc` is there under `--expose-gc`. */
const lent = ['process', 'global', 'Buffer', 'console', 'gc'];
let staying: Set<string> | undefined;

export function openJestJsdom({ path, options, overlay }: Opening): Close {
	staying ??= new Set([...vm.runInNewContext('Object.getOwnPropertyNames(this)'), ...lent]);
	const nodeOnly = Object.getOwnPropertyNames(globalThis).filter((key) => !staying?.has(key));
	const shield = (): Shield => takeShield({ ...vm, runInContext: runScript });
	const { jsdom } = keepPackage([path], shield, (jsdom: Jsdom) => ({
		jsdom,
		...surveyWindows(() => new jsdom.JSDOM('', {}).window),
	}));
	const { html, runScripts = 'dangerously', userAgent, ...rest } = options;
	let close: Close = () => {};
	const dom = new jsdom.JSDOM(typeof html === 'string' ? html : '<!DOCTYPE html>', {
		url: 'http://localhost/',
		pretendToBeVisual: true,
		// The dialect gives the file a console of its own after this.
		virtualConsole: pageConsole(
			jsdom,
			() => console,
			(error) => [error],
		),
		...resourceOptions(jsdom, options),
		...rest,
		// Without `runScripts` the window gets no realm of its own, so its errors, arrays and promises are the test's.
		beforeParse(window: Window): void {
			close = closerOf(window);
			window._runScripts = runScripts;
			overlay.remove(nodeOnly);
			becomeWindow(overlay, window);
		},
	});
	overlay.define(jsdomKey, { value: dom });
	reportPageErrors(false);
	return close;
}

function becomeWindow(overlay: Overlay, window: Window): void {
	// jsdom gives out this in place of the window: as `self`, as the target of an event, and as `this` in a timer.
	window._globalProxy = window._parent = window._top = globalThis;
	for (const key of Reflect.ownKeys(window)) {
		if (staying?.has(key as string)) continue;
		const descriptor = Reflect.getOwnPropertyDescriptor(window, key) as PropertyDescriptor;
		const isLive = descriptor.get || (typeof key === 'string' && key.startsWith('_'));
		overlay.define(key, isLive ? forwarding(window, key, descriptor) : descriptor);
	}
	overlay.define(Symbol.toStringTag, { value: 'Window' });
	Object.setPrototypeOf(globalThis, Object.getPrototypeOf(window));
	pointAtGlobal(window.document);
}

function forwarding(
	window: Window,
	key: PropertyKey,
	{ enumerable, get, set }: PropertyDescriptor,
): PropertyDescriptor {
	const write = (value: unknown): void => void Reflect.set(window, key, value);
	return { enumerable, get: () => window[key], set: set || !get ? write : undefined };
}

/** The page's scripts share the test's globals. A `let` in a real script could never be removed from a worker. */
function runScript(code: string, window: Window, options?: vm.RunningCodeOptions): unknown {
	// biome-ignore lint/security/noGlobalEval: running the page's scripts is the purpose
	return window._globalProxy === globalThis ? globalThis.eval(code) : vm.runInContext(code, window, options);
}
