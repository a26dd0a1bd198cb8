// The coloured cells under their hill shading, drawn anew for each view.
const palettes = Object.fromEntries(Object.entries(DATA.palettes).map(([name, hex]) => [name, hex.match(/.{6}/g).map((x) => `#${x}`)]));

function opaque(colour) {
  const [red, green, blue] = colour.match(/\w\w/g).map((x) => parseInt(x, 16));
  return ((255 << 24) | (blue << 16) | (green << 8) | red) >>> 0;
}

function colouring(layer) {
  if (layer.classes) {
    const colours = Object.fromEntries(Object.entries(layer.classes).map(([code, [, colour]]) => [code, opaque(colour)]));
    return (value) => colours[value];
  }
  const colours = Uint32Array.from(palettes[layer.colours], opaque), [low, high] = layer.scale, zero = layer.zero && opaque(DATA.zero);
  return (value) => (zero && value === 0 ? zero : colours[Math.min(Math.max((256 * (value - low)) / (high - low), 0), 255) | 0]);
}

// A window of cells as an image, one pixel a cell.
function image({ values, width, height }, colour) {
  const data = new ImageData(width, height), pixels = new Uint32Array(data.data.buffer);
  for (let i = 0; i < values.length; i++) if (values[i] === values[i]) pixels[i] = colour(values[i]);
  const canvas = Object.assign(add(null, "canvas"), { width, height });
  canvas.getContext("2d").putImageData(data, 0, 0);
  return canvas;
}

class Painting {
  constructor(map) {
    map.createPane("cells").style.zIndex = 350;
    Object.assign(this, { map, canvas: add(null, "canvas"), asked: 0 });
    this.overlay = L.svgOverlay(this.canvas, map.getBounds(), { pane: "cells" }).addTo(map);
  }

  async draw(layer, shaded) {
    const { map, canvas } = this, view = map.getBounds().pad(0.15), turn = ++this.asked;
    const size = map.getSize().multiplyBy(1.3).round(), across = size.x / (view.getEast() - view.getWest());
    const down = size.y / (view.getNorth() - view.getSouth());
    const [cells, shade] = await Promise.all([rasters[layer.stem], shaded && rasters.hillshade].map((raster) => raster && raster.window(view, 1 / down)));
    if (turn !== this.asked) return;
    const pen = Object.assign(canvas, { width: size.x, height: size.y }).getContext("2d");
    const lay = (part, picture, how, smooth) => {
      Object.assign(pen, { globalCompositeOperation: how, imageSmoothingEnabled: smooth });
      const [x, y] = [(part.west - view.getWest()) * across, (view.getNorth() - part.north) * down];
      pen.drawImage(picture, x, y, part.width * part.size * across, part.height * part.size * down);
    };
    if (cells.values.length) {
      const coloured = image(cells, colouring(layer)), smooth = !layer.classes && cells.size * down < 2;
      lay(cells, coloured, "source-over", smooth);
      if (shade?.values?.length) {
        // Close in, the shading fades, so that each cell has one colour.
        pen.globalAlpha = Math.min(Math.max(1.4 - (shade.size * down) / 12, 0), 1);
        lay(shade, image(shade, (light) => (255 - light) << 24), "source-atop", true);
      }
    }
    this.overlay.setBounds(view);
    map.getContainer().dataset.shown = layer.stem;
  }

  clear() {
    this.canvas.width = 0;
  }
}
