//! Just enough HTTP/1.1 to create seats and to open WebSockets.

use std::io::{BufRead, BufReader, Read, Write};
use std::net::{SocketAddr, TcpStream};
use std::time::Duration;

use anyhow::{Context, Result, ensure};
use serde_json::Value;

const PATIENCE: Duration = Duration::from_secs(20);

/// One blocking connection, kept alive between requests.
pub struct Client {
    reader: BufReader<TcpStream>,
    address: SocketAddr,
}

struct Head {
    status: u16,
    content_length: usize,
}

pub fn connect(address: SocketAddr) -> Result<TcpStream> {
    let socket = TcpStream::connect_timeout(&address, PATIENCE)
        .with_context(|| format!("cannot connect to {address}"))?;
    socket.set_nodelay(true)?;
    socket.set_read_timeout(Some(PATIENCE))?;
    Ok(socket)
}

impl Client {
    pub fn connect(address: SocketAddr) -> Result<Self> {
        let reader = BufReader::new(connect(address)?);
        Ok(Self { reader, address })
    }

    pub fn post(&mut self, path: &str, key: &str, body: &Value) -> Result<Value> {
        let body = body.to_string();
        let headers = format!(
            "Authorization: Bearer {key}\r\nContent-Type: application/json\r\n\
             Content-Length: {}\r\n",
            body.len()
        );
        let head = self.request("POST", path, &headers, &body)?;
        let mut reply = vec![0; head.content_length];
        self.reader.read_exact(&mut reply)?;
        let reply = String::from_utf8(reply)?;
        ensure!(head.status == 200, "POST {path}: {} {reply}", head.status);
        Ok(serde_json::from_str(&reply)?)
    }

    /// Returns the WebSocket, and the bytes that came right behind the reply.
    pub fn upgrade(mut self, path: &str) -> Result<(TcpStream, Vec<u8>)> {
        let headers = "Connection: Upgrade\r\nUpgrade: websocket\r\nSec-WebSocket-Version: 13\r\n\
                       Sec-WebSocket-Key: cmVsYXkgYmVuY2htYXJrIQ==\r\n";
        let head = self.request("GET", path, headers, "")?;
        ensure!(head.status == 101, "GET {path}: {}", head.status);
        let early = self.reader.buffer().to_vec();
        Ok((self.reader.into_inner(), early))
    }

    fn request(&mut self, method: &str, path: &str, headers: &str, body: &str) -> Result<Head> {
        let host = self.address;
        let request = format!("{method} {path} HTTP/1.1\r\nHost: {host}\r\n{headers}\r\n{body}");
        self.reader.get_mut().write_all(request.as_bytes())?;
        self.read_head().with_context(|| format!("no reply to {method} {path}"))
    }

    fn read_head(&mut self) -> Result<Head> {
        let mut lines = (&mut self.reader).lines();
        let first = lines.next().context("the connection closed")??;
        let mut head = Head {
            status: first.split(' ').nth(1).context("no status")?.parse()?,
            content_length: 0,
        };
        for line in lines {
            let line = line?;
            let Some((name, value)) = line.split_once(':') else {
                break;
            };
            if name.eq_ignore_ascii_case("content-length") {
                head.content_length = value.trim().parse()?;
            }
        }
        Ok(head)
    }
}
