// Paints one frame of the layers that share a world: a field as pixels, and agents on top.
/* global add, choice, format */
/* exported World */
"use strict";

const SIDE = 1000;
const NOT_FINITE = 255;
// Each kind has a hue, and its agents' values run from pale to deep. Fields stay quiet behind them.
const KIND_RAMPS = [
  [[150, 205, 245], [0, 60, 130]],
  [[250, 160, 90], [170, 20, 0]],
  [[225, 170, 225], [100, 10, 120]],
  [[160, 160, 160], [0, 0, 0]],
];
const BACKDROP_RAMP = [[160, 205, 150], [250, 245, 230]];
const HEAT_RAMP = [[20, 20, 70], [130, 40, 130], [235, 100, 60], [252, 240, 160]];
const CATEGORIES = [[0, 114, 178], [213, 94, 0], [165, 165, 165], [0, 158, 115], [204, 121, 167], [230, 159, 0]];

const decode = (base64) => Uint8Array.from(atob(base64), (character) => character.charCodeAt(0));
const css = (colour) => `rgb(${colour.join()})`;

function blend(ramp, share) {
  const place = Math.min(Math.max(share, 0), 1) * (ramp.length - 1);
  const below = Math.min(Math.floor(place), ramp.length - 2);
  return ramp[below].map((low, i) => Math.round(low + (ramp[below + 1][i] - low) * (place - below)));
}

function numbersOf({ low, step, bytes }) {
  return Array.from(decode(bytes), (byte) => (byte === NOT_FINITE ? NaN : low + step * byte));
}

// The range of a column over the whole run; null where it drifts, as a time stamp does, so far that
// each frame needs its own.
function rangeOver(frames, column) {
  const filled = frames.map((frame) => frame.values[column]).filter(({ low }) => low !== null);
  if (!filled.length) return [0, 0];
  const lows = filled.map(({ low }) => low);
  const [low, high] = [Math.min(...lows), Math.max(...filled.map((values) => values.high))];
  const widest = Math.max(...filled.map((values) => values.high - values.low));
  const tops = filled.map((values) => values.high);
  const climbs = tops.slice(1).filter((top, i) => top > tops[i]).length > 0.9 * tops.length;
  return climbs || (widest > 0 && high - low > 2 * widest) ? null : [low, high];
}

// One field or kind of agent, with its choice of colouring and its legend.
class Layer {
  constructor(data, ramp, onlyKind) {
    Object.assign(this, data, { ramp, onlyKind, visible: true });
    // Two columns in a row, such as vx and vy, are taken for a direction.
    const names = this.columns.map(({ name }) => name);
    this.heading = this.raster ? -1 : names.findIndex((name, i) => /x$/.test(name) && names[i + 1] === name.replace(/x$/, "y"));
    const scalar = (_, i) => this.heading < 0 || (i !== this.heading && i !== this.heading + 1);
    this.colourBy(names.findIndex(scalar));
  }

  colourBy(column) {
    this.column = column;
    this.range = column < 0 ? [0, 0] : rangeOver(this.frames, column);
    const fewValues = column >= 0 && this.columns[column].whole && this.range && this.range[1] - this.range[0] < CATEGORIES.length;
    this.categorical = this.onlyKind && fewValues;
  }

  addControls(parent, repaint) {
    const row = add(parent, "div", "", "layer");
    const label = add(row, "label");
    const box = Object.assign(add(label, "input"), { type: "checkbox", checked: this.visible });
    add(label, "b", this.name);
    box.addEventListener("change", () => {
      this.visible = box.checked;
      repaint();
    });
    const plain = this.raster ? [] : ["nothing"];
    choice(row, "coloured by", [...plain, ...this.columns.map(({ name }) => name)], this.column + plain.length, (index) => {
      this.colourBy(index - plain.length);
      repaint();
    });
    this.legend = add(row, "span", "", "legend");
  }

  // A colour for each agent or pixel of the frame, by index. It also brings the legend up to date.
  colours(frame) {
    const swatch = (background) => (add(this.legend, "i").style.background = background);
    this.legend.textContent = "";
    if (this.column < 0) {
      swatch(css(blend(this.ramp, 0.8)));
      return () => blend(this.ramp, 0.8);
    }
    const values = frame.values[this.column];
    const [low, high] = this.range || [values.low, values.high];
    const numbers = numbersOf(values);
    if (this.categorical) {
      for (let value = low; value <= high; ++value) {
        swatch(css(CATEGORIES[value - low]));
        add(this.legend, "span", value);
      }
      return (i) => CATEGORIES[Math.round(numbers[i] - low)];
    }
    add(this.legend, "span", format(low));
    swatch(`linear-gradient(to right, ${this.ramp.map(css).join()})`);
    add(this.legend, "span", format(high));
    return (i) => (Number.isNaN(numbers[i]) ? [128, 128, 128] : blend(this.ramp, high > low ? (numbers[i] - low) / (high - low) : 0.5));
  }

  paintField(context, frame) {
    const [width, height] = this.raster;
    const colourOf = this.colours(frame);
    const pixels = new ImageData(width, height);
    for (let i = 0; i < width * height; ++i) pixels.data.set([...colourOf(i), 255], 4 * i);
    const small = Object.assign(document.createElement("canvas"), { width, height });
    small.getContext("2d").putImageData(pixels, 0, 0);
    context.imageSmoothingEnabled = false;
    context.drawImage(small, 0, 0, context.canvas.width, context.canvas.height);
  }

  paintAgents(context, frame, crowd) {
    const { width, height } = context.canvas;
    const places = new Uint16Array(decode(frame.places).buffer);
    const colourOf = this.colours(frame);
    const [dx, dy] = this.heading < 0 ? [] : frame.values.slice(this.heading, this.heading + 2).map(numbersOf);
    const roomy = Math.min(0.2 * Math.sqrt((width * height) / crowd), 10);
    const radius = Math.max(this.grid ? Math.min((0.45 * width) / this.extent[0], 30) : roomy, 2.5);
    for (let i = 0; i < places.length / 2; ++i) {
      const [x, y] = [(places[2 * i] / 65535) * width, (places[2 * i + 1] / 65535) * height];
      context.fillStyle = css(colourOf(i));
      context.beginPath();
      if (dx) {
        const angle = Math.atan2(dy[i], dx[i]);
        for (const [turn, reach] of [[0, 2], [2.5, 1.3], [-2.5, 1.3]]) {
          context.lineTo(x + reach * radius * Math.cos(angle + turn), y + reach * radius * Math.sin(angle + turn));
        }
      } else {
        context.arc(x, y, radius, 0, 2 * Math.PI);
      }
      context.fill();
    }
  }
}

class World {
  constructor(parent, layers, repaint) {
    const kinds = layers.filter((layer) => !layer.raster);
    const rampOf = (layer) => (layer.raster ? (kinds.length ? BACKDROP_RAMP : HEAT_RAMP) : KIND_RAMPS[kinds.indexOf(layer) % KIND_RAMPS.length]);
    this.layers = layers.map((layer) => new Layer(layer, rampOf(layer), !layer.raster && kinds.length === 1));
    // Fields hide one another, so only the first starts out visible.
    this.layers.forEach((layer, i) => (layer.visible = !layer.raster || i === 0));
    // Base64 spends 16 characters on 3 agents' places.
    this.crowd = Math.max(1, ...kinds.flatMap((kind) => kind.frames.map(({ places }) => (places.length * 3) / 16)));

    const [x, y] = layers[0].extent;
    const side = (length) => Math.round(SIDE * Math.max(length / Math.max(x, y), 0.1));
    const figure = add(parent, "figure");
    const canvas = Object.assign(add(figure, "canvas", "", "world"), { width: side(x), height: side(y) });
    canvas.setAttribute("role", "img");
    canvas.setAttribute("aria-label", "The world");
    this.context = canvas.getContext("2d");
    this.context.setTransform(1, 0, 0, -1, 0, canvas.height);
    for (const layer of this.layers) layer.addControls(figure, repaint);
  }

  paint(index) {
    const { context } = this;
    context.fillStyle = "#f7f8fa";
    context.fillRect(0, 0, context.canvas.width, context.canvas.height);
    for (const layer of this.layers.filter(({ visible }) => visible)) {
      if (layer.raster) layer.paintField(context, layer.frames[index]);
      else layer.paintAgents(context, layer.frames[index], this.crowd);
    }
  }
}
