// Prints the closing line of `.ci/run`. The lint counts as one test, and a skipped test as failed.
import { readFileSync } from 'node:fs';

const [report, testStatus, lintStatus] = process.argv.slice(2);
const { numTotalTests = 0, numPassedTests = 0 } = JSON.parse(readFileSync(report, 'utf8') || '{}');
const failedTests = Math.max(numTotalTests - numPassedTests, testStatus === '0' ? 0 : 1);
const failedLints = lintStatus === '0' ? 0 : 1;

console.log(`${numPassedTests + 1 - failedLints} passed, ${failedTests + failedLints} failed`);
process.exit(failedTests + failedLints === 0 ? 0 : 1);
