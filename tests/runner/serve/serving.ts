import { tearDown } from 'plain-tester';
import { bin, createProject, until } from '../../support/project.ts';

/** Starts `tester --serve` in a project, or in a new one with these files. It ends with the test. */
export function serve(files, args = ['-j', '1']) {
	const project = files.tester ? files : createProject(files);
	const command = project.start(process.execPath, [bin, '--serve', ...args]);
	const { child, seen, ended } = command;
	tearDown(async () => {
		child.stdin.end();
		await ended;
	});
	const events = () =>
		seen.stdout
			.split('\n')
			.slice(0, -1)
			.map((line) => JSON.parse(line));
	let lastId = 0;
	const send = (request) => {
		child.stdin.write(`${JSON.stringify({ id: ++lastId, ...request })}\n`);
		return request.id ?? lastId;
	};

	/** Does something, and returns the events from then up to the first that has all these values. */
	const after = async (action, wanted) => {
		const start = events().length;
		await action();
		const isWanted = (event) => Object.entries(wanted).every(([key, value]) => event[key] === value);
		const end = () => events().slice(start).findIndex(isWanted) + 1;
		await until(end, () => seen.output);
		return events().slice(start, start + end());
	};
	const ask = (request) => after(() => send(request), { type: 'done', id: lastId + 1 });
	return {
		...project,
		...command,
		events,
		send,
		after,
		ask,
		run: (path, ids, more) =>
			ask({ type: 'run', targets: path && [{ path, tests: ids?.map((id) => (id.id ? id : { id })) }], ...more }),
	};
}

export const ofType = (events, wanted) => events.filter(({ type }) => type === wanted);

export const verdicts = (events) => ofType(events, 'testFinished').map(({ test }) => `${test.status} ${test.id}`);

/** Draws what was declared as `id:line`, with a group's members in brackets. */
export function outline(events) {
	const draw = (tests = []) =>
		tests
			.map(({ id, location, children }) => `${id}:${location.line}${children ? `[${draw(children)}]` : ''}`)
			.join(', ');
	return ofType(events, 'declared').map(({ job, tests }) => `${job.file} ${draw(tests)}`.trim());
}
