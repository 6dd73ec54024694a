import { load } from '../../base/lazy.ts';

interface Tools {
	'oxc-parser': typeof import('oxc-parser');
	'oxc-transform': typeof import('oxc-transform');
	'magic-string': typeof import('magic-string');
	'@jridgewell/remapping': typeof import('@jridgewell/remapping').default;
}

export function tool<Name extends keyof Tools>(name: Name): Tools[Name] {
	return load(name);
}
