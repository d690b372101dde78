import { scramble } from '../../hal/runtime/random.js';
import { angleOf, milliwatts, type PathLoss, radiusOf, SHADOW_LIMIT } from './path-loss.js';

/** Rows are kept until they fill this. Others are worked out again each time, at a few times the cost. */
const CACHE_BYTES = 64 * 2 ** 20;
/** Squared distances are looked up by the exponent and the first bits of their 32-bit form. */
const DISTANCE_BITS = 10;
const ONE_METRE = 127 << DISTANCE_BITS;
/** The two factors of a normal value are looked up by the first bits of their draws. */
const DRAW_BITS = 12;
const DRAWS = 2 ** DRAW_BITS;
/** At either end of its range the radius is too steep for a table. */
const STEEP = DRAWS / 64;
/** The most that the tables put a normal value off, in standard deviations: 0.0028 + 0.0023 + 0.0008, and a margin. */
const NORMAL_ERROR = 0.007;

const tableOf = (length: number, valueAt: (middle: number) => number): Float64Array =>
  new Float64Array(length).map((_, index) => valueAt(index + 0.5));

export interface PowerEstimates {
  /** Two sums of estimates that differ by more than this factor are in the same order as the true sums. */
  readonly slack: number;
  /** In milliwatts, by listener. The row may be overwritten by the next call. */
  from(sender: number): Float64Array;
}

/** Up to here, all true powers cost less than the tables. */
const FEW_NODES = 100;

export function estimatesOf(paths: PathLoss): PowerEstimates {
  const { positions } = paths;
  if (positions.length > FEW_NODES) return new TabledPowers(paths);
  const rows = positions.map((_, sender) =>
    Float64Array.from(positions, (_, node) => milliwatts(paths.level(sender, node))),
  );
  return { slack: 1, from: (sender) => rows[sender] };
}

/** The powers of `PathLoss` from tables, with a bound on their error. The true ones take a logarithm and a power each. */
class TabledPowers implements PowerEstimates {
  readonly slack: number;
  private readonly rows: (Float64Array | undefined)[];
  private rowsLeft: number;
  private readonly spare: Float64Array;
  private readonly places: Float64Array;
  private readonly squares: Float32Array;
  private readonly squareBits: Int32Array;
  private readonly byDistance: Float64Array;
  private readonly radii = tableOf(DRAWS, (draw) => radiusOf(draw / DRAWS));
  private readonly angles = tableOf(DRAWS, (draw) => angleOf(draw / DRAWS));
  private readonly byNormal: Float64Array;

  constructor(private readonly paths: PathLoss) {
    const { positions, model } = paths;
    this.rows = positions.map(() => undefined);
    this.spare = new Float64Array(positions.length);
    this.rowsLeft = Math.floor(CACHE_BYTES / this.spare.byteLength);
    this.places = Float64Array.from(positions.flat());
    this.squares = new Float32Array(positions.length);
    this.squareBits = new Int32Array(this.squares.buffer);
    const farthest = this.places.reduce((most, place) => Math.max(most, Math.abs(place)), 1);
    const octaves = Math.min(128, Math.ceil(Math.log2(12 * farthest ** 2))) + 1;
    const steps = 2 ** DISTANCE_BITS;
    this.byDistance = tableOf(octaves * steps, (step) =>
      milliwatts(paths.levelAt(Math.sqrt(2 ** Math.floor(step / steps) * (1 + (step % steps) / steps)))),
    );
    this.byNormal = tableOf(DRAWS, (step) => milliwatts(model.shadowing * SHADOW_LIMIT * ((2 * step) / DRAWS - 1)));
    const error = (1 + 0.51 / steps) ** (model.exponent / 2) * milliwatts(model.shadowing * NORMAL_ERROR);
    this.slack = error ** 2 * (1 + 1e-5);
  }

  from(sender: number): Float64Array {
    const kept = this.rows[sender];
    if (kept) return kept;
    const row = this.rowsLeft > 0 ? new Float64Array(this.spare.length) : this.spare;
    if (this.rowsLeft-- > 0) this.rows[sender] = row;
    this.fill(row, sender);
    if (this.paths.model.shadowing > 0) this.shade(row, sender);
    return row;
  }

  private fill(row: Float64Array, sender: number): void {
    const { places, squares, squareBits, byDistance } = this;
    const [x, y, z] = this.paths.positions[sender];
    for (let node = 0, at = 0; node < row.length; node++, at += 3) {
      const dx = places[at] - x;
      const dy = places[at + 1] - y;
      const dz = places[at + 2] - z;
      squares[node] = dx * dx + dy * dy + dz * dz;
    }
    for (let node = 0; node < row.length; node++)
      row[node] = byDistance[Math.max(0, (squareBits[node] >> (23 - DISTANCE_BITS)) - ONE_METRE)];
  }

  private shade(row: Float64Array, sender: number): void {
    const { paths, radii, angles, byNormal } = this;
    for (let node = 0; node < row.length; node++) {
      const key = paths.keyOf(sender, node);
      const draw = key >>> (32 - DRAW_BITS);
      const normal =
        draw < STEEP || draw >= DRAWS - STEEP
          ? paths.shadow(sender, node)
          : radii[draw] * angles[scramble(~key) >>> (32 - DRAW_BITS)];
      row[node] *= byNormal[Math.min(DRAWS - 1, ((normal + SHADOW_LIMIT) * (DRAWS / 2 / SHADOW_LIMIT)) | 0)];
    }
  }
}
