//! What forwarding costs as watchers are added, and whether coming and going leaves anything behind.
//!
//! `cargo bench --bench fanout` prints Markdown. It needs Linux and Chromium.

#[allow(dead_code, unused_imports, reason = "the tests use the rest")]
#[path = "../tests/support/mod.rs"]
mod support;

use std::time::{Duration, Instant};

use support::{Broker, Studio, Watcher, json, processes, text};

const AUDIENCES: [usize; 3] = [1, 10, 50];
const ROUNDS: usize = 3;
const SETTLING: Duration = Duration::from_secs(2);
const ROUND: Duration = Duration::from_secs(5);
const VISITS: usize = 500;

const ANIMATION: &str = "
  const pen = document.body.appendChild(Object.assign(document.createElement('canvas'), { width: 620, height: 340 })).getContext('2d');
  const sound = new AudioContext(), tone = sound.createOscillator();
  tone.connect(sound.destination), tone.start();
  (function draw(time) {
    pen.clearRect(0, 0, 620, 340);
    for (let n = 0; n < 60; n++) {
      pen.fillStyle = `hsl(${n * 6} 80% 55%)`;
      pen.fillRect(290 + 280 * Math.sin(time / 900 + n), 150 + 140 * Math.cos(time / 700 + n * n), 40, 40);
    }
    requestAnimationFrame(draw);
  })(0)";

/// Percent of a core for the renderer and the broker, and the slowest watcher's frames a second.
type Figures = [f64; 3];

#[tokio::main]
async fn main() {
    // `cargo test --all-targets` runs benchmarks too, unoptimized.
    if !std::env::args().any(|flag| flag == "--bench") {
        return;
    }
    let studio = Studio::start(&[]).await;
    let broker = &studio.broker;
    let options = json!({ "resolution": "360p", "targetFps": 30 });
    let request = json!({ "renderUrl": studio.site.script(ANIMATION), "renderOptions": options });
    let created = broker.call("POST", "/stream/session", &broker.key, request).await.ok();
    let whep = text(&created["whepUrl"]);

    let mut watchers = Vec::new();
    let mut rounds = AUDIENCES.map(|_| Vec::new());
    for _ in 0..ROUNDS {
        for (size, results) in AUDIENCES.into_iter().zip(&mut rounds) {
            resize(&mut watchers, size, broker, whep).await;
            results.push(measure(broker, &watchers).await);
        }
    }
    print_costs(
        &rounds.map(|results| {
            std::array::from_fn(|column| median(results.iter().map(|it| it[column])))
        }),
    );

    println!("\n| Connects and closes | Broker's memory, MB | Open files |\n|---|---|---|");
    for visits in (0..=VISITS).step_by(25) {
        resize(&mut watchers, 1, broker, whep).await;
        if visits % 100 == 0 {
            let megabytes = processes::memory(broker.pid()) as f64 / 1024.0;
            println!("| {visits} | {megabytes:.1} | {} |", processes::open_files(broker.pid()));
        }
        resize(&mut watchers, 26, broker, whep).await;
    }
}

async fn resize(watchers: &mut Vec<Watcher>, size: usize, broker: &Broker, whep: &str) {
    for watcher in watchers.split_off(size.min(watchers.len())) {
        watcher.leave(broker).await;
    }
    let arrivals = (watchers.len()..size).map(|_| Watcher::connect(broker, whep));
    watchers.extend(futures_util::future::join_all(arrivals).await);
}

async fn measure(broker: &Broker, watchers: &[Watcher]) -> Figures {
    tokio::time::sleep(SETTLING).await;
    let renderer = processes::of_renderers(broker);
    let cpu = || [cpu_seconds(&renderer), cpu_seconds(&[broker.pid()])];
    let frames: Vec<_> = watchers.iter().map(Watcher::frames).collect();
    let (began, before) = (Instant::now(), cpu());
    tokio::time::sleep(ROUND).await;
    let (seconds, after) = (began.elapsed().as_secs_f64(), cpu());
    let fewest =
        watchers.iter().zip(frames).map(|(it, before)| it.frames() - before).min().unwrap_or(0);
    let percent = |part: usize| 100.0 * (after[part] - before[part]) / seconds;
    [percent(0), percent(1), fewest as f64 / seconds]
}

fn cpu_seconds(pids: &[u32]) -> f64 {
    let ticks = |pid: &u32| -> Option<f64> {
        let stat = std::fs::read_to_string(format!("/proc/{pid}/stat")).ok()?;
        // After the name come the state and ten more fields, then user and system time.
        stat.rsplit_once(") ")?.1.split(' ').skip(11).take(2).map(|it| it.parse::<f64>().ok()).sum()
    };
    pids.iter().filter_map(ticks).sum::<f64>() / rustix::param::clock_ticks_per_second() as f64
}

fn median(values: impl Iterator<Item = f64>) -> f64 {
    let mut values: Vec<_> = values.collect();
    values.sort_by(f64::total_cmp);
    values[values.len() / 2]
}

fn print_costs(rows: &[Figures; AUDIENCES.len()]) {
    println!(
        "| Watchers | Renderer's CPU, % of a core | Broker's CPU, % of a core | Slowest watcher, fps |"
    );
    println!("|---|---|---|---|");
    for (size, [renderer, broker, fps]) in AUDIENCES.iter().zip(rows) {
        let (renderer_ratio, broker_ratio) = (renderer / rows[0][0], broker / rows[0][1]);
        println!(
            "| {size} | {renderer:.1} ({renderer_ratio:.2}x) | {broker:.1} ({broker_ratio:.1}x) | {fps:.1} |"
        );
    }
}
