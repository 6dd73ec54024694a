// The extension's entry. VS Code does not load it in an untrusted workspace.

import {
	type CancellationToken,
	commands,
	type ExtensionContext,
	type TestItem,
	TestRunProfileKind,
	TestRunRequest,
	tests,
	type Uri,
	window,
	workspace,
} from 'vscode';
import { CoveredFile } from './coverage.ts';
import { Projects } from './projects.ts';
import { runContinuously, runOnce, type Switches } from './run.ts';

export async function activate({ subscriptions }: ExtensionContext): Promise<void> {
	const controller = tests.createTestController('plainTester', 'plain-tester');
	const log = window.createOutputChannel('plain-tester');
	const projects = new Projects(controller, log);

	controller.refreshHandler = (): Promise<void> => projects.scan(true);
	controller.resolveHandler = async (item): Promise<void> => {
		for (const project of projects.all) {
			const file = item?.uri && project.tree.fileAt(item.uri);
			if (file && file.item === item) await project.list(file);
		}
	};

	const handle =
		(switches: Switches) =>
		(request: TestRunRequest, token: CancellationToken): Promise<void> | void =>
			request.continuous
				? runContinuously(controller, projects.all, request, token)
				: runOnce(controller, projects.all, request, switches);
	const { Run, Debug, Coverage } = TestRunProfileKind;
	controller.createRunProfile('Run', Run, handle({}), true, undefined, true);
	controller.createRunProfile('Debug', Debug, handle({ debug: true }), true);
	const coverage = controller.createRunProfile('Coverage', Coverage, handle({ coverage: true }), true);
	coverage.loadDetailedCoverage = async (_run, file) => (file instanceof CoveredFile ? file.details : []);
	const update = controller.createRunProfile('Update Snapshots', Run, handle({ updateSnapshots: true }), false);
	const updateSnapshots = async (...items: TestItem[]): Promise<void> => {
		await workspace.saveAll();
		await runOnce(controller, projects.all, new TestRunRequest(items, undefined, update), { updateSnapshots: true });
	};

	const manifests = workspace.createFileSystemWatcher('**/package.json');
	const rescan = ({ path }: Uri): unknown => path.includes('/node_modules/') || projects.scan(false);
	subscriptions.push(
		projects,
		controller,
		log,
		manifests,
		manifests.onDidCreate(rescan),
		manifests.onDidChange(rescan),
		manifests.onDidDelete(rescan),
		commands.registerCommand('plainTester.updateSnapshots', updateSnapshots),
		commands.registerCommand('plainTester.showLog', () => log.show(true)),
		workspace.onDidChangeWorkspaceFolders(() => projects.scan(false)),
		workspace.onDidChangeConfiguration((change) => change.affectsConfiguration('plainTester') && projects.scan(true)),
		// A runner that has died gets another try.
		workspace.onDidSaveTextDocument(() => projects.all.map(({ connection }) => connection.start())),
		window.onDidChangeVisibleTextEditors(() => projects.all.map((project) => project.listVisible())),
	);
	await projects.scan(false);
}
