// The built-ins that call back into a script. A `$` in a name stands for a dot.
// None may make a closure: a method is called without a place for its own.
// None may have a string, or name a member, that is not among `SHARED_NAMES` in heap/string.rs.

export function array$forEach(array, visit) {
  for (let i = 0, length = array.length; i < length; i++) {
    const item = array[i];
    if (item !== undefined || i in array) visit(item, i, array);
  }
}

export function array$map(array, change) {
  const length = array.length;
  const changed = new Array(length);
  for (let i = 0; i < length; i++) {
    const item = array[i];
    if (item !== undefined || i in array) changed[i] = change(item, i, array);
  }
  return changed;
}

export function array$filter(array, test) {
  const kept = [];
  for (let i = 0, length = array.length; i < length; i++) {
    const item = array[i];
    if ((item !== undefined || i in array) && test(item, i, array)) kept.push(item);
  }
  return kept;
}

export function array$some(array, test) {
  for (let i = 0, length = array.length; i < length; i++) {
    const item = array[i];
    if ((item !== undefined || i in array) && test(item, i, array)) return true;
  }
  return false;
}

export function array$every(array, test) {
  for (let i = 0, length = array.length; i < length; i++) {
    const item = array[i];
    if ((item !== undefined || i in array) && !test(item, i, array)) return false;
  }
  return true;
}

export function array$find(array, test) {
  for (let i = 0, length = array.length; i < length; i++) {
    const item = array[i];
    if (test(item, i, array)) return item;
  }
}

export function array$findIndex(array, test) {
  for (let i = 0, length = array.length; i < length; i++) if (test(array[i], i, array)) return i;
  return -1;
}

export function array$findLast(array, test) {
  for (let i = array.length - 1; i >= 0; i--) {
    const item = array[i];
    if (test(item, i, array)) return item;
  }
}

export function array$findLastIndex(array, test) {
  for (let i = array.length - 1; i >= 0; i--) if (test(array[i], i, array)) return i;
  return -1;
}

function prelude$fold(array, combine, given, first, step) {
  let started = given.length > 0;
  let total = given[0];
  for (let i = first, left = array.length; left > 0; i += step, left--) {
    const item = array[i];
    if (item === undefined && !(i in array)) continue;
    total = started ? combine(total, item, i, array) : item;
    started = true;
  }
  if (!started) prelude$nothingToReduce();
  return total;
}

export function array$reduce(array, combine, ...first) {
  return prelude$fold(array, combine, first, 0, 1);
}

export function array$reduceRight(array, combine, ...first) {
  return prelude$fold(array, combine, first, array.length - 1, -1);
}

function prelude$flatten(flat, array, depth) {
  for (let i = 0, length = array.length; i < length; i++) {
    const item = array[i];
    if (depth >= 1 && Array.isArray(item)) prelude$flatten(flat, item, depth - 1);
    else if (item !== undefined || i in array) flat.push(item);
  }
  return flat;
}

export function array$flat(array, depth = 1) {
  return prelude$flatten([], array, depth);
}

export function array$flatMap(array, change) {
  const flat = [];
  for (let i = 0, length = array.length; i < length; i++) {
    if (i in array) prelude$flatten(flat, [change(array[i], i, array)], 1);
  }
  return flat;
}

function prelude$byText(a, b) {
  return String(a) > String(b) ? 1 : 0;
}

// A stable merge sort. Undefined items go last, and holes after them.
export function array$sort(array, compare = prelude$byText) {
  let from = [];
  let present = 0;
  for (let i = 0; i < array.length; i++) {
    if (array[i] !== undefined) from.push(array[i]);
    if (i in array) present++;
  }
  const count = from.length;
  let to = new Array(count);
  for (let width = 1; width < count; width *= 2) {
    for (let at = 0; at < count; ) {
      const middle = Math.min(at + width, count);
      const end = Math.min(middle + width, count);
      for (let left = at, right = middle; at < end; at++) {
        const takesRight =
          right < end && (left >= middle || prelude$follows(compare(from[left], from[right])));
        to[at] = takesRight ? from[right++] : from[left++];
      }
    }
    [from, to] = [to, from];
  }
  for (let i = 0; i < array.length; i++) {
    if (i < present) array[i] = from[i];
    else delete array[i];
  }
  return array;
}

function prelude$follows(order) {
  if (order === true || order === false) prelude$noOrder();
  return order > 0;
}

export function array$toSorted(array, compare) {
  return [...array].sort(compare);
}

export function array$toReversed(array) {
  return [...array].reverse();
}

export function array$toSpliced(array, ...change) {
  const copy = [...array];
  copy.splice(...change);
  return copy;
}

export function array$with(array, index, item) {
  const whole = Math.trunc(index) || 0;
  const at = whole < 0 ? whole + array.length : whole;
  if (at < 0 || at >= array.length) prelude$noItem(index);
  const copy = [...array];
  copy[at] = item;
  return copy;
}

export function Array$from(source, change) {
  const items = [];
  if (typeof source === "object" && !Array.isArray(source) && source.length !== undefined) {
    for (let i = 0, length = Math.floor(source.length); i < length; i++) {
      items.push(change === undefined ? source[i] : change(source[i], i));
    }
  } else {
    for (const item of source) items.push(change === undefined ? item : change(item, items.length));
  }
  return items;
}

export function map$forEach(map, visit) {
  for (const [key, value] of map) visit(value, key, map);
}

export function set$forEach(set, visit) {
  for (const member of set) visit(member, member, set);
}
