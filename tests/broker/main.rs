//! The real binary, over real sockets. One file for each behaviour, and one test binary for all.

mod harness;

mod access;
mod backlog;
mod bad_requests;
mod commands;
mod configuration;
mod egress;
mod forwarding;
mod liveness;
mod pressure;
mod relaying;
mod renderer_life;
mod restart;
mod sandbox;
mod seats;
mod session_life;
mod stream_limits;
mod troubled_pages;
