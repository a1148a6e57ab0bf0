import { Slice } from './memory';

/** Adding this to a whole number leaves it, as an integer, in the low 32 bits of the double. It is 1.5 · 2^52. */
const TO_INTEGER: f64 = 6755399441055744;

/**
 * A line, or a piece of an ellipse, that runs one way in x and one way in y. With t = row − y, it crosses a row at
 *
 *   x + slope·t + bulge·√(reachSquared − t²)
 *
 * Every crossing comes from that formula and never from the row before, so no way of cutting the image moves a pixel.
 */
@unmanaged
export class Edge {
  x: f64;
  y: f64;
  slope: f64;
  /** 0 for a line. */
  bulge: f64;
  reachSquared: f64;
  /** It crosses the rows from the lesser of these up to, but without, the greater. The next edge starts at `toRow`. */
  fromRow: i32;
  toRow: i32;
  /** Its columns on the first and last of those rows. */
  topColumn: i32;
  bottomColumn: i32;
  /** The contour is a ring. */
  next: Edge;

  /** What crossing it from the left adds to the winding number. */
  @inline
  get direction(): i32 {
    return this.toRow > this.fromRow ? 1 : -1;
  }

  /** The half-open rule for columns: the first whose centre lies at or right of the edge, kept within [left, right]. */
  @inline
  columnAt(row: i32, left: i32, right: i32): i32 {
    const t = f64(row) - this.y;
    let x = this.x + this.slope * t;
    if (this.bulge != 0) {
      const rest = this.reachSquared - t * t;
      x += this.bulge * sqrt(max(rest, 0));
    }
    return x <= left ? left : x >= right ? right : i32(ceil(x));
  }

  /** `columnAt` for the rows [top, bottom), four at a time, into `columns` by row. */
  fillColumns(columns: Slice<i32>, top: i32, bottom: i32, left: i32, right: i32): void {
    const end = columns.address(bottom);
    const beyond = v128.load(end);
    const x = f64x2.splat(this.x);
    const y = f64x2.splat(this.y);
    const slope = f64x2.splat(this.slope);
    const least = f64x2.splat(left);
    const most = f64x2.splat(right);
    const two = f64x2.splat(2);
    let rows = f64x2(top, top + 1);
    if (this.bulge == 0 && this.topColumn == this.bottomColumn) {
      const upright = i32x4.splat(min(max(this.topColumn, left), right));
      for (let at = columns.address(top); at < end; at += 16) v128.store(at, upright);
    } else if (this.bulge == 0) {
      for (let at = columns.address(top); at < end; at += 16) {
        const later = f64x2.add(rows, two);
        const a = f64x2.add(x, f64x2.mul(slope, f64x2.sub(rows, y)));
        const b = f64x2.add(x, f64x2.mul(slope, f64x2.sub(later, y)));
        v128.store(at, Edge.toColumns(a, b, least, most));
        rows = f64x2.add(later, two);
      }
    } else {
      const bulge = f64x2.splat(this.bulge);
      const reachSquared = f64x2.splat(this.reachSquared);
      for (let at = columns.address(top); at < end; at += 16) {
        const later = f64x2.add(rows, two);
        const a = Edge.onCurve(f64x2.sub(rows, y), x, slope, bulge, reachSquared);
        const b = Edge.onCurve(f64x2.sub(later, y), x, slope, bulge, reachSquared);
        v128.store(at, Edge.toColumns(a, b, least, most));
        rows = f64x2.add(later, two);
      }
    }
    // The last vector may have run over rows that belong to another edge.
    v128.store(end, beyond);
  }

  @inline
  private static onCurve(t: v128, x: v128, slope: v128, bulge: v128, reachSquared: v128): v128 {
    const rest = f64x2.pmax(f64x2.sub(reachSquared, f64x2.mul(t, t)), f64x2.splat(0));
    return f64x2.add(f64x2.add(x, f64x2.mul(slope, t)), f64x2.mul(bulge, f64x2.sqrt(rest)));
  }

  @inline
  private static toColumns(a: v128, b: v128, least: v128, most: v128): v128 {
    const shift = f64x2.splat(TO_INTEGER);
    const first = f64x2.add(f64x2.ceil(f64x2.pmin(f64x2.pmax(a, least), most)), shift);
    const second = f64x2.add(f64x2.ceil(f64x2.pmin(f64x2.pmax(b, least), most)), shift);
    return i32x4.shuffle(first, second, 0, 2, 4, 6);
  }
}
