import type { Block } from '../../../pixy2/index.js';

/** Picks the rider's marker out of each frame's blocks, and is not drawn away by other things of its colour. */
export class MarkerTracker {
  private last: Block | undefined;
  /** Blocks that were in view beside the marker, and so are something else. */
  private bystanders = new Set<number>();

  /** `blocks` come largest first. `lost` says that the marker has been missing for a while. */
  find(blocks: readonly Block[], lost: boolean): Block | undefined {
    const { last } = this;
    const strangers = blocks.filter(({ index }) => !this.bystanders.has(index));
    const marker =
      blocks.find(({ index }) => index === last?.index) ??
      // After a blink, or when a fold splits the marker, the camera gives it a new index in about the same place.
      (lost ? strangers : blocks).find((block) => last && overlap(block, last)) ??
      (lost ? strangers[0] : undefined);

    const others = blocks.filter((block) => (marker ? block !== marker : this.bystanders.has(block.index)));
    this.bystanders = new Set(others.map(({ index }) => index));
    this.last = marker ?? last;
    return marker;
  }

  /** The next frame's largest block is the marker. */
  forget(): void {
    this.last = undefined;
    this.bystanders.clear();
  }
}

const overlap = (a: Block, b: Block): boolean =>
  Math.abs(a.x - b.x) <= (a.width + b.width) / 2 && Math.abs(a.y - b.y) <= (a.height + b.height) / 2;
