import { dirname } from 'node:path';
import { displayPath } from '../base/fs/read-text.ts';
import { findModule, findPackage } from './packages.ts';

export const environmentNames = ['node', 'jsdom', 'happy-dom'] as const;

/** Jest's window keeps its `JSDOM` under this key, for environments that extend Jest's. */
export const jsdomKey: unique symbol = Symbol.for('plain-tester.jsdom');

/** Returns the main file of the project's own jsdom or happy-dom, or throws an error that says what to install. */
export function findDomPackage(name: string, forJest: boolean, file: string): string {
	// Jest's environment brings the version of the DOM that the tests were written for.
	const carrier = name === 'jsdom' ? 'jest-environment-jsdom' : '@happy-dom/jest-environment';
	const path = findModule(name, (forJest && findPackage(carrier, dirname(file))) || dirname(file));
	if (path) return path;
	const wanted = forJest ? carrier : name;
	throw new Error(
		`${displayPath(file)} needs the environment ${name}, but ${wanted} is not installed. Run: npm install --save-dev ${wanted}`,
	);
}
