//! Writes a server's frames, which are never masked or fragmented.

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Opcode {
    Continuation = 0,
    Text = 1,
    Binary = 2,
    Close = 8,
    Ping = 9,
    Pong = 10,
}

pub(super) const FINAL: u8 = 0x80;

/// Appends one frame whose payload is the `parts` joined.
pub fn encode(output: &mut Vec<u8>, opcode: Opcode, parts: &[impl AsRef<[u8]>]) {
    let length: usize = parts.iter().map(|part| part.as_ref().len()).sum();
    output.reserve(length + 10);
    output.push(FINAL | opcode as u8);
    match length {
        0..=125 => output.push(length as u8),
        126..=0xFFFF => {
            output.push(126);
            output.extend((length as u16).to_be_bytes());
        }
        _ => {
            output.push(127);
            output.extend((length as u64).to_be_bytes());
        }
    }
    for part in parts {
        output.extend_from_slice(part.as_ref());
    }
}

pub fn encode_close(output: &mut Vec<u8>, code: u16, reason: &str) {
    let reason = &reason[..reason.floor_char_boundary(123)];
    encode(output, Opcode::Close, &[&code.to_be_bytes(), reason.as_bytes()]);
}
