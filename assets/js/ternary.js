// The picture and the tooltip of dashboard/plots/ternary.py. It takes the image's data source and colour mapper.

export function ternary(source, mapper) {
  const UNDEFINED = 4095;
  const GREY = 0x60808080;
  const REACH = 6;
  const BELL = Float64Array.from({ length: 2 * REACH + 1 }, (_, at) => Math.exp(-0.5 * ((at - REACH) / 2.5) ** 2) / 6.211);
  const { packed, starts, low, step, first, last } = Object.fromEntries(
    Object.entries(source.data).map(([name, column]) => [name, column[0]]),
  );
  const size = starts?.length;
  // Levels have a margin all round, so that no neighbourhood needs a special case.
  const MARGIN = REACH + 1, stride = size + 2 * MARGIN;
  const place = (row, column) => (row + MARGIN) * stride + column + MARGIN;
  const within = (value, least, most) => (value < least ? least : value > most ? most : value);

  // Levels on the whole square, with each row's ends, and the first and last rows, repeated outwards.
  function unpacked() {
    const levels = new Uint16Array(stride * stride);
    for (let row = 0, index = 0; row < size; row++) {
      const from = place(row, starts[row]), to = place(row, size - starts[row]);
      for (let at = from; at < to; at++, index++) {
        const trio = 3 * (index >> 1), odd = index & 1;
        levels[at] = (packed[trio + odd] << 4) | ((packed[trio + 2] >> (4 * odd)) & 15);
      }
      levels.fill(levels[from], place(row, -MARGIN), from).fill(levels[to - 1], to, place(row, size + MARGIN));
    }
    for (let away = 1; away <= MARGIN; away++) {
      for (const [row, outside] of [[0, -away], [size - 1, size - 1 + away]]) {
        levels.copyWithin(place(outside, -MARGIN), place(row, -MARGIN), place(row + 1, -MARGIN));
      }
    }
    return levels;
  }

  // The colour of every level, as bytes in the order red, green, blue, alpha.
  function colours() {
    const palette = mapper.palette.map((hex) => {
      const rgb = parseInt(hex.slice(1, 7), 16);
      return 0xff000000 | ((rgb & 255) << 16) | (rgb & 0xff00) | (rgb >> 16);
    });
    const table = new Uint32Array(UNDEFINED + 1).fill(GREY);
    for (let level = 0; level < UNDEFINED; level++) {
      const share = (low + step * level - first) / (last - first);
      table[level] = palette[within(Math.floor(share * palette.length), 0, palette.length - 1)];
    }
    return table;
  }

  function mixed(one, other, share) {
    let colour = 0;
    for (let shift = 0; shift < 32; shift += 8) {
      colour |= Math.round(((one >>> shift) & 255) * (1 - share) + ((other >>> shift) & 255) * share) << shift;
    }
    return colour;
  }

  // The level that parts a neighbourhood in two, if it holds a jump and not just a steep slope; or else 0.
  function divide(near, sorted) {
    sorted.set(near);
    sorted.sort();
    if (sorted[15] === UNDEFINED) return UNDEFINED - 0.5;
    let widest = 1;
    for (let at = 2; at < 16; at++) if (sorted[at] - sorted[at - 1] > sorted[widest] - sorted[widest - 1]) widest = at;
    const gap = sorted[widest] - sorted[widest - 1];
    return gap > 0.5 * (sorted[15] - sorted[0]) ? sorted[widest] - gap / 2 : 0;
  }

  // A long edge is placed better by a wide vote, as long as that leaves the cell's corners on their own sides.
  // Gives each corner's distance from the edge in pixels, or null near a thin feature or a bend.
  function distances(levels, cell, border) {
    const corners = [];
    for (const corner of [cell, cell + 1, cell + stride, cell + stride + 1]) {
      let lead = 0;
      for (let up = 0, at = corner - REACH * (stride + 1); up <= 2 * REACH; up++, at += stride) {
        let sum = 0;
        for (let across = 0; across <= 2 * REACH; across++) sum += levels[at + across] < border ? -BELL[across] : BELL[across];
        lead += 0.5 * sum * BELL[up];
      }
      const distance = lead / BELL[REACH];
      if ((levels[corner] < border ? -distance : distance) <= -0.3) return null;
      corners.push(distance);
    }
    return corners;
  }

  // Slopes are interpolated. At a jump the 4 × 4 neighbours vote on which side a point lies, with the weights of a
  // cubic B-spline, so that the edge stays sharp and loses its stair-steps.
  function picture(zoom) {
    const levels = unpacked(), table = colours(), width = size * zoom, half = zoom / 2;
    const pixels = new Uint32Array(width * width), near = new Uint16Array(16), sorted = new Uint16Array(16);
    const shares = Float64Array.from({ length: zoom }, (_, at) => (at + 0.5) / zoom);
    const splines = Array.from(shares, (t) => [(1 - t) ** 3, 4 - 6 * t * t + 3 * t ** 3, 1 + 3 * t * (1 + t - t * t), t ** 3]);
    const steep = (0.03 * (last - first)) / step;

    function voted(border, corners, up, across) {
      let below = 1e-9, above = 1e-9, sumBelow = 0, sumAbove = 0;
      for (let at = 0; at < 16; at++) {
        const weight = splines[up][at >> 2] * splines[across][at & 3];
        if (near[at] < border) (below += weight), (sumBelow += weight * near[at]);
        else (above += weight), (sumAbove += weight * near[at]);
      }
      const s = shares[up], t = shares[across];
      const distance = corners
        ? (1 - s) * ((1 - t) * corners[0] + t * corners[1]) + s * ((1 - t) * corners[2] + t * corners[3])
        : 1.2 * (above / (above + below) - 0.5);
      const share = within(0.5 + zoom * distance, 0, 1);
      return mixed(table[Math.round(sumBelow / below)], table[Math.round(sumAbove / above)], share);
    }

    for (let row = -1; row < size; row++) {
      const start = starts[within(row + 1, 0, size - 1)];
      for (let column = start - 1, cell = place(row, column); column < size - start; column++, cell++) {
        const a = levels[cell], b = levels[cell + 1], c = levels[cell + stride], d = levels[cell + stride + 1];
        const most = Math.max(a, b, c, d), least = Math.min(a, b, c, d);
        let border = 0;
        if (most > least && (most - least > steep || most === UNDEFINED)) {
          for (let at = 0; at < 16; at++) near[at] = levels[cell + ((at >> 2) - 1) * stride + (at & 3) - 1];
          border = divide(near, sorted);
        }
        const corners = border ? distances(levels, cell, border) : null;
        for (let up = 0, y = row * zoom + half; up < zoom; up++, y++) {
          if (y < 0 || y >= width) continue;
          const left = a + (c - a) * shares[up], right = b + (d - b) * shares[up];
          for (let across = 0, x = column * zoom + half; across < zoom; across++, x++) {
            if (x < 0 || x >= width) continue;
            pixels[y * width + x] = border ? voted(border, corners, up, across) : table[(left + (right - left) * shares[across] + 0.5) | 0];
          }
        }
      }
    }
    return new source.data.blank[0].constructor(pixels.buffer, [width, width]);
  }

  const inside = (x, y) => Math.abs(x) <= (1 + y) / 2;
  const signed = (number) => String(number).replace("-", "−");
  return {
    // About one pixel for each of the screen's. A copy for print is drawn as SVG, and gets 600 dpi across a column.
    pictures() {
      const printed = source.document?.roots().some((root) => root.output_backend === "svg");
      return size ? [picture(printed ? 8 : devicePixelRatio > 1.2 ? 4 : 2)] : [];
    },
    value({ x, y }, log) {
      const [column, row] = [x, y].map((each) => within(Math.floor(((each + 1) / 2) * size), 0, size - 1));
      const level = unpacked()[place(row, column)];
      if (!inside(x, y) || level === UNDEFINED) return "undefined";
      return signed(Number((log ? 10 ** (low + step * level) : low + step * level).toPrecision(3)));
    },
    ratios({ x, y }) {
      if (!inside(x, y)) return "outside the chart";
      const inner = [y, (1 - y) / 2 - x, (1 - y) / 2 + x];
      const lowest = Math.min(...inner);
      const parts = inner.map((each) => (each === lowest ? each : each + Math.min(lowest, 0)));
      const largest = parts.reduce((one, other) => (Math.abs(other) > Math.abs(one) ? other : one));
      return parts.map((each) => signed(Number((each / largest).toFixed(3)))).join(" : ");
    },
  };
}
