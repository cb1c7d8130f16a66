//! Which games `dev` has served from a data directory.
//!
//! Each gets a port, and so an origin, of its own. Browsers then keep their caches and storage apart.

use std::io;
use std::path::Path;

use serde::{Deserialize, Serialize};

const FILE_NAME: &str = "dev-games.json";
/// The next game after these takes the first one's number.
const MAX_GAMES: usize = 100;

#[derive(Default, Serialize, Deserialize)]
struct History {
    games: Vec<String>,
    last: Option<String>,
}

pub struct Visit {
    /// The same each time that this game is served.
    pub number: u16,
    pub follows_another_game: bool,
}

/// `game` is a URL or a path.
pub fn record(data_dir: &Path, game: &str) -> io::Result<Visit> {
    let game = Path::new(game).canonicalize().map_or(game.into(), |it| it.display().to_string());
    let file = data_dir.join(FILE_NAME);
    let stored = std::fs::read(&file).ok().and_then(|json| serde_json::from_slice(&json).ok());
    let mut history: History = stored.unwrap_or_default();
    if !history.games.contains(&game) {
        if history.games.len() >= MAX_GAMES {
            history.games.clear();
        }
        history.games.push(game.clone());
    }
    let number = history.games.iter().take_while(|it| **it != game).count() as u16;
    let follows_another_game = history.last.replace(game.clone()).is_some_and(|last| last != game);
    std::fs::create_dir_all(data_dir)?;
    std::fs::write(file, serde_json::to_vec(&history)?)?;
    Ok(Visit { number, follows_another_game })
}
