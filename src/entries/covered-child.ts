// Runs first in each Node that a test starts under coverage. A script of the project's gets the loader, which marks its code.
import { realFile } from '../base/fs/files.ts';
import { ensureLoader } from '../loader/api.ts';
import { isMarked } from '../loader/marked-paths.ts';

const script = realFile(process.argv[1] ?? '');
const hasOwnLoader = process.execArgv.some((flag) => /^(-r|--(require|import|(experimental-)?loader))\b/.test(flag));
const { isMainThread } = process.getBuiltinModule('node:worker_threads');
if (isMainThread && script && isMarked(script) && !hasOwnLoader) ensureLoader();
