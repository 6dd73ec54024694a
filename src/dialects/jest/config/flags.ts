// Jest's command line. Most of its flags are keys of its config.

import { workerCount } from '../../../runner/shared/cpus.ts';
import type { DialectFlag } from '../../shared/config/reader.ts';
import { honoured, passedOver, refused } from './keys.ts';

const table = (keys: string[], flag: (key: string) => DialectFlag): Record<string, DialectFlag> =>
	Object.fromEntries(keys.map((key) => [`--${key}`, flag(key)]));
const useInstead = (flag: string): DialectFlag => ({ refusal: `Use ${flag}.` });

export const jestFlags: Record<string, DialectFlag> = {
	...table(passedOver.switch, () => ({})),
	...table(passedOver.value, () => ({ takes: 'value' })),
	...table(passedOver.list, () => ({ takes: 'values' })),
	...table(honoured.switch, (key) => ({ key })),
	...table([...honoured.number, ...honoured.text, ...honoured.object], (key) => ({ key, takes: 'value' })),
	...table([...honoured.list, ...honoured.texts, 'projects', 'coverageReporters'], (key) => ({ key, takes: 'values' })),
	...table(['runner', 'testRunner', 'detectLeaks'], (key) => ({ refusal: refused[key]?.[1] })),
	'--env': { key: 'testEnvironment', takes: 'value' },
	'--coverage': { key: 'collectCoverage' },
	'--testPathPattern --testPathPatterns': { key: 'testPathPatterns', takes: 'values' },
	'--selectProjects': { key: 'selectProjects', takes: 'values' },
	'--ignoreProjects': { key: 'ignoreProjects', takes: 'values' },
	'--runInBand -i': { options: (isOn) => (isOn ? { jobs: 1 } : {}) },
	'--maxWorkers -w': { takes: 'value', options: (count) => ({ jobs: workerCount(String(count)) }) },
	'--bail -b': { takes: /^\d+$/, options: (count) => ({ stopOnFail: count !== false && count !== '0' }) },
	'--updateSnapshot': { options: (isOn) => ({ updateSnapshots: isOn === true }) },
	'--watch --watchAll': { options: (isOn) => (isOn === true ? { watch: true } : {}) },
	'--onlyChanged': { options: (isOn) => (isOn ? { changed: true } : {}) },
	'--changedSince': { takes: 'value', options: (ref) => ({ changed: ref }) },
	'--lastCommit': { options: () => ({ changed: 'HEAD~1' }) },
	'--onlyFailures -f': { options: (isOn) => ({ failed: isOn === true }) },
	'--listTests': { options: () => ({ list: true }) },
	'--color': { options: (isOn) => ({ colors: isOn === true }) },
	'--all -e --debug': {},
	'--json --outputFile': useInstead('-o json or -o json:FILE, whose format is our own'),
	'--findRelatedTests': useInstead('--changed, which runs the tests that your changes reach'),
	'--collectTests': useInstead('--list'),
	'--showConfig': useInstead('--info'),
	'--clearCache': { refusal: 'Delete node_modules/.cache/plain-tester instead.' },
};
