// These share one process, so that the crate is read once.
import "./checks/api-errors.js";
import "./checks/circles.js";
import "./checks/forbidden-imports.js";
import "./checks/layers.js";
import "./checks/spread-types.js";
import "./checks/sql-inserts.js";
import "./checks/stream-layers.js";
