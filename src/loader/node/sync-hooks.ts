/** `registerHooks` saves starting a thread, but its first releases mishandle CommonJS that an ES module imports. */
export function hasSoundSyncHooks(): boolean {
	const [major = 0, minor = 0] = process.versions.node.split('.').map(Number);
	return major > 25 || minor >= ({ 22: 23, 24: 12, 25: 2 }[major] ?? Infinity);
}
