// Gives a test file a window. This is a bundle of its own, which only such a file loads.

import { nodeGlobalsKey, type Uncover } from '../../base/node-globals.ts';
import { withOwnModules } from '../../base/own-work.ts';
import { useCacheDirectory } from '../../loader/cache.ts';
import { findDomPackage } from '../../lookup/dom-package.ts';
import type { EnvironmentSettings } from '../../protocol/launch.ts';
import { currentHost } from '../../protocol/messages.ts';
import { openHappyDom } from './happy-dom.ts';
import { openJestJsdom } from './jest-jsdom.ts';
import { Overlay } from './overlay.ts';
import { openVitestJsdom } from './vitest-jsdom.ts';

/** Returns the function that closes the window. */
export function openEnvironment(
	{ name, options = {}, flavor, path, isGlobalWindow }: EnvironmentSettings,
	file: string,
): () => Promise<void> {
	useCacheDirectory(currentHost()?.job.cache);
	const overlay = new Overlay();
	const open = name === 'happy-dom' ? openHappyDom : flavor === 'jest' ? openJestJsdom : openVitestJsdom;
	const close = withOwnModules(() =>
		open({ path: path ?? findDomPackage(name, flavor === 'jest', file), options, overlay, isGlobalWindow }),
	);
	const uncover: Uncover = (action) => overlay.uncover(action);
	Object.defineProperty(process, nodeGlobalsKey, { value: uncover, configurable: true });
	return async () => {
		try {
			await close();
		} finally {
			Reflect.deleteProperty(process, nodeGlobalsKey);
			overlay.takeOff();
		}
	};
}
