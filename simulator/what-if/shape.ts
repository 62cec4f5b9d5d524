import { frontEndBlocks } from '../detailed/pipeline.ts';
import type { Parameters } from '../parameters/schema.ts';

export type Shape = ReturnType<typeof shapeOf>;

/** The parameters of the pipeline, as fields that a hot loop can read. */
export function shapeOf(p: Parameters) {
  const isInOrder = p['core.issueOrder'] === 'in-order';
  return {
    isInOrder,
    depth: p['core.frontendDepth'],
    codeLatency: p['l1i.latency'] - 1,
    blocks: frontEndBlocks(p),
    regroups: p['core.regroup'],
    dispatchWidth: p['core.dispatchWidth'],
    commitWidth: p['core.commitWidth'],
    issueDepth: isInOrder ? 0 : p['core.issueDepth'],
    commitDepth: isInOrder ? 0 : p['core.commitDepth'],
    resolveDepth: p['core.resolveDepth'],
    recovery: isInOrder ? 'checkpoint' : p['core.recovery'],
    walkWidth: p['core.walkWidth'],
    walkDelay: p['core.recoveryDelay'],
    issueQueueHold: p['core.issueQueueHold'],
    systemLatency: p['core.systemLatency'],
    splitsStores: !isInOrder && p['lsu.splitStores'],
    pairing: isInOrder ? p['core.pairing'] : 'any',
    stallsOnLoads: isInOrder && p['core.stallOn'] === 'miss',
    stallsOnStores: isInOrder && p['lsu.storeMiss'] === 'stall',
    waitsForStoreMisses: p['lsu.storeMiss'] === 'wait',
    forwardDelay: p['lsu.forwardDelay'],
    storeQueueSize: p['core.storeQueueSize'],
    storeBufferSize: p['lsu.storeBufferSize'],
  };
}
