//! The least that any relay on epoll can do: one read and one write for an input, and no parsing.
//!
//! A client opens with its room's number and waits for one byte. The first in a room is its screen.

use std::collections::HashMap;
use std::io::{ErrorKind, Read, Write};
use std::net::{TcpListener, TcpStream};
use std::os::fd::AsRawFd;
use std::rc::Rc;

use anyhow::Result;
use mio::unix::SourceFd;
use mio::{Events, Interest, Poll, Token};

const LISTENER: Token = Token(usize::MAX);

struct Player {
    socket: TcpStream,
    screen: Rc<TcpStream>,
}

struct Floor {
    poll: Poll,
    screens: HashMap<u32, Rc<TcpStream>>,
    players: Vec<Player>,
}

pub fn serve() -> Result<()> {
    let listener = TcpListener::bind("127.0.0.1:0")?;
    listener.set_nonblocking(true)?;
    let mut floor = Floor { poll: Poll::new()?, screens: HashMap::new(), players: Vec::new() };
    floor.watch(&listener, LISTENER)?;
    eprintln!("listening on {}", listener.local_addr()?);

    let mut events = Events::with_capacity(1024);
    let mut buffer = vec![0; 1 << 20];
    loop {
        match floor.poll.poll(&mut events, None) {
            Err(error) if error.kind() == ErrorKind::Interrupted => continue,
            outcome => outcome?,
        }
        for event in &events {
            if event.token() == LISTENER {
                while let Ok((socket, _)) = listener.accept() {
                    floor.admit(socket)?;
                }
            } else {
                floor.players[event.token().0].forward(&mut buffer)?;
            }
        }
    }
}

/// The client's half of the opening.
pub fn join(mut socket: &TcpStream, room: u32) -> Result<()> {
    socket.write_all(&room.to_be_bytes())?;
    Ok(socket.read_exact(&mut [0])?)
}

impl Floor {
    fn admit(&mut self, mut socket: TcpStream) -> Result<()> {
        socket.set_nodelay(true)?;
        let mut room = [0; 4];
        socket.read_exact(&mut room)?;
        socket.write_all(&[0])?;

        let room = u32::from_be_bytes(room);
        if let Some(screen) = self.screens.get(&room).cloned() {
            socket.set_nonblocking(true)?;
            self.watch(&socket, Token(self.players.len()))?;
            self.players.push(Player { socket, screen });
        } else {
            self.screens.insert(room, Rc::new(socket));
        }
        Ok(())
    }

    fn watch(&self, socket: &impl AsRawFd, token: Token) -> Result<()> {
        let mut source = SourceFd(&socket.as_raw_fd());
        let registry = self.poll.registry();
        Ok(registry.register(&mut source, token, Interest::READABLE)?)
    }
}

impl Player {
    fn forward(&mut self, buffer: &mut [u8]) -> Result<()> {
        loop {
            let length = match self.socket.read(buffer) {
                Err(error) if error.kind() == ErrorKind::WouldBlock => return Ok(()),
                outcome => outcome?,
            };
            (&*self.screen).write_all(&buffer[..length])?;
            if length < buffer.len() {
                return Ok(());
            }
        }
    }
}
