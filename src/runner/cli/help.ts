import { commands, flagOf, optionTable } from '../options/table.ts';

const introduction = `Usage: tester [options] [file[:line] | directory | glob | word]...
       tester merge [options] FILE...
       tester compare [options] [word]...

Runs the *.test.* and *.spec.* files in each directory, or in the working one.
merge joins the TAP files of shards into one report.
compare runs the project's Vitest, Jest or Mocha, then tester, and lists what differs.
`;

const ending = `
--no-NAME turns an option off. Options may also stand, in camelCase, in
tester.config.{ts,js,json} or under "tester" in package.json.
Exit codes: 0 passed, 1 failed, 2 bad usage or no test, 130 interrupted.
`;

export function helpText(): string {
	let text = introduction;
	for (const [key, { section, short, value, help, kind }] of Object.entries(optionTable)) {
		if (section) text += `\n${section}:\n`;
		const suffix = value ? `${value.startsWith('[=') ? '' : ' '}${value}${kind.many ? '...' : ''}` : '';
		if (help) text += row(short, flagOf(key) + suffix, help);
	}
	text += '\nAbout:\n';
	for (const [key, { short, help }] of Object.entries(commands)) text += row(short, flagOf(key), help);
	return text + ending;
}

function row(short: string | undefined, usage: string, help: string): string {
	const column = 35;
	const left = `  ${short ? `-${short},` : '   '} ${usage}`.padEnd(column - 1);
	return `${left} ${help.replaceAll('\n', `\n${' '.repeat(column)}`)}\n`;
}
