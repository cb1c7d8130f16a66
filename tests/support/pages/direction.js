// Sees in which order a page draws its words.

/** A name whose letters run from right to left. */
export const RTL_NAME = "שרה";

/** Those of `words` that the element's text has, from left to right as they are drawn. */
export function drawnOrder(locator, words) {
  return locator.evaluate((element, words) => {
    const places = [];
    const walker = document.createTreeWalker(element, NodeFilter.SHOW_TEXT);
    while (walker.nextNode()) {
      for (const word of words) {
        const start = walker.currentNode.data.indexOf(word);
        if (start < 0) continue;
        const range = new Range();
        range.setStart(walker.currentNode, start);
        range.setEnd(walker.currentNode, start + word.length);
        places.push([range.getBoundingClientRect().left, word]);
      }
    }
    return places.sort(([a], [b]) => a - b).map(([, word]) => word);
  }, words);
}
