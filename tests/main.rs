//! The real binary, over real sockets. One file for each behaviour, and one test binary for all.

mod support;

mod accounts {
    mod linking;
    mod signing_in;
    mod user_tokens;
}

mod api {
    mod bad_requests;
    mod credentials;
}

mod commands {
    mod configuration;
    mod developing;
    mod keys_and_games;
}

mod input {
    mod backlog;
    mod liveness;
    mod pressure;
    mod relaying;
}

mod portal {
    mod certification;
}

mod rooms {
    mod access;
    mod audience;
    mod following;
    mod hosting;
    mod restart;
    mod seats;
    mod session_life;
}

mod streams {
    mod egress;
    mod forwarding;
    mod renderer_life;
    mod sandbox;
    mod stream_limits;
    mod troubled_pages;
}

mod tv {
    mod pairing;
}
