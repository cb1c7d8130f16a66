import { once } from "node:events";
import { createServer } from "node:http";

/** Serves a game's own site: each path maps to HTML, or to a request handler. */
export async function startSite(t, pages, host = "127.0.0.1") {
  const server = createServer((request, response) => {
    const page = pages[new URL(request.url, "http://site").pathname];
    if (typeof page === "function") return page(request, response);
    response.writeHead(page ? 200 : 404, { "content-type": "text/html; charset=utf-8" });
    response.end(page);
  });
  await once(server.listen(0, host), "listening");
  t.after(() => {
    server.closeAllConnections();
    server.close();
  });
  return `http://${host}:${server.address().port}`;
}
