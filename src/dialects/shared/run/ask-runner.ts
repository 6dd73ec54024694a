import { asOwnWork } from '../../../base/own-work.ts';
import { type Reply, Thread, type ThreadData } from '../thread.ts';

type Request = [socketPath: string, body: string];

const { stringify } = JSON;
/** It serves all the files of a worker. */
let relay: Thread<Request> | undefined;

/** Blocks until the runner's server at this address has answered. */
export function askRunner(address: string, question: object): Reply {
	return asOwnWork(() => {
		relay ??= new Thread(`(${runRelay})()`, undefined, { eval: true, execArgv: [], env: {} });
		return relay.askSync([address, stringify(question)]);
	});
}

/** Its text is the whole script of a thread, so it can use nothing else of this file. */
function runRelay(): void {
	const { port, answered } = process.getBuiltinModule('node:worker_threads').workerData as ThreadData<undefined>;
	port.on('message', async ([socketPath, body]: Request) => {
		const answer = new Promise((resolve, reject) => {
			const { request } = process.getBuiltinModule('node:http');
			const { json } = process.getBuiltinModule('node:stream/consumers');
			const options = { socketPath, method: 'POST', agent: false };
			request(options, (response) => resolve(json(response)))
				.on('error', reject)
				.end(body);
		});
		port.postMessage(await answer.catch((error) => ({ error: { message: `The runner gave no answer: ${error}` } })));
		Atomics.store(answered, 0, 1);
		Atomics.notify(answered, 0);
	});
}
