//! Readers and writers that must stay on the caller's thread, such as `stdin().lock()`.
//!
//! A codec reads and writes from any of its threads. So it runs on a thread of its own, with
//! stand-ins for its two ends, and the caller's thread does their reading and writing.

use std::io::{self, Read, Write};
use std::sync::mpsc::{self, Receiver, Sender};
use std::thread;

use super::allocation::VecWriter;
use super::codec::Codec;
use super::error::{Error, Result};
use super::input::Input;
use super::report::Report;
use super::settings::Settings;

/// The most that is handed over at a time.
const CHUNK: usize = 1 << 20;

impl dyn Codec + '_ {
    /// Like [`compress`](Codec::compress), from any reader to any writer. They need not be `Send`.
    pub fn compress_stream(
        &self,
        mut reader: impl Read,
        mut writer: impl Write,
        settings: &Settings,
    ) -> Result<Report> {
        serve(&mut reader, &mut writer, &|input, output| {
            self.compress(input, output, settings)
        })
    }

    /// Like [`decompress`](Codec::decompress), from any reader to any writer. They need not be `Send`.
    pub fn decompress_stream(
        &self,
        mut reader: impl Read,
        mut writer: impl Write,
        settings: &Settings,
    ) -> Result<Report> {
        serve(&mut reader, &mut writer, &|input, output| {
            self.decompress(input, output, settings)
        })
    }
}

type Work<'a> = dyn Fn(&mut Input, &mut (dyn Write + Send)) -> Result<Report> + Sync + 'a;

enum Call {
    Read,
    Write,
    Flush,
}

/// A call, its buffer, and where to send the buffer back.
type Request = (Call, Vec<u8>, Sender<io::Result<Vec<u8>>>);

fn serve(reader: &mut dyn Read, writer: &mut dyn Write, work: &Work) -> Result<Report> {
    thread::scope(|scope| {
        let (sender, requests): (_, Receiver<Request>) = mpsc::channel();
        let spawned = thread::Builder::new().spawn_scoped(scope, move || {
            let mut input = Input::stream(StandIn(sender.clone(), Vec::new()));
            work(&mut input, &mut StandIn(sender, Vec::new()))
        });
        let Ok(worker) = spawned else {
            return in_memory(reader, writer, work);
        };
        for (call, mut buffer, reply) in requests {
            let done = match call {
                Call::Read => reader.read(&mut buffer).map(|count| buffer.truncate(count)),
                Call::Write => writer.write_all(&buffer),
                Call::Flush => writer.flush(),
            };
            let _ = reply.send(done.map(|()| buffer));
        }
        let joined = worker.join();
        joined.unwrap_or_else(|panic| std::panic::resume_unwind(panic))
    })
}

/// For a system that has no thread to give.
fn in_memory(reader: &mut dyn Read, writer: &mut dyn Write, work: &Work) -> Result<Report> {
    let (mut input, mut output) = (Vec::new(), Vec::new());
    reader.read_to_end(&mut input).map_err(Error::Read)?;
    let report = work(&mut Input::slice(&input), &mut VecWriter(&mut output))?;
    let written = writer.write_all(&output).and_then(|()| writer.flush());
    written.map(|()| report).map_err(Error::Write)
}

/// Passes each call to the caller's thread, in a buffer that it keeps for the next.
struct StandIn(Sender<Request>, Vec<u8>);

impl StandIn {
    fn ask(&mut self, call: Call) -> io::Result<&[u8]> {
        let (reply, answer) = mpsc::channel();
        // If the caller's thread has panicked, the request is dropped and no answer comes.
        let _ = self.0.send((call, std::mem::take(&mut self.1), reply));
        self.1 = answer.recv().map_err(io::Error::other)??;
        Ok(&self.1)
    }
}

impl Read for StandIn {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.1.resize(buffer.len().min(CHUNK), 0);
        self.ask(Call::Read)?.read(buffer)
    }
}

impl Write for StandIn {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.1.clear();
        self.1.extend(&bytes[..bytes.len().min(CHUNK)]);
        Ok(self.ask(Call::Write)?.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        self.ask(Call::Flush).map(drop)
    }
}
