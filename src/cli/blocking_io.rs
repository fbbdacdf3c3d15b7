//! Reading and writing a descriptor that another program has made non-blocking.
//!
//! The flag belongs to everyone who shares the descriptor, so it is not ours to clear. A call that
//! would block waits until the descriptor is ready, and is made again.

use std::io::{self, ErrorKind, Read, Seek, SeekFrom, Write};
#[cfg(unix)]
use std::os::fd::AsFd as Descriptor;
#[cfg(windows)]
use std::os::windows::io::AsHandle as Descriptor;

/// A file or standard stream that blocks, whatever its flags say.
pub struct Blocking<T>(pub T);

#[derive(Clone, Copy)]
enum Ready {
    ToRead,
    ToWrite,
}

impl<T: Descriptor> Blocking<T> {
    fn when<R>(
        &mut self,
        ready: Ready,
        mut call: impl FnMut(&mut T) -> io::Result<R>,
    ) -> io::Result<R> {
        loop {
            match call(&mut self.0) {
                Err(error) if error.kind() == ErrorKind::WouldBlock => wait(&self.0, ready)?,
                done => return done,
            }
        }
    }
}

impl<T: Descriptor + Read> Read for Blocking<T> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.when(Ready::ToRead, |inner| inner.read(buffer))
    }
}

impl<T: Descriptor + Write> Write for Blocking<T> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.when(Ready::ToWrite, |inner| inner.write(bytes))
    }

    fn flush(&mut self) -> io::Result<()> {
        self.when(Ready::ToWrite, T::flush)
    }
}

impl<T: Seek> Seek for Blocking<T> {
    fn seek(&mut self, to: SeekFrom) -> io::Result<u64> {
        self.0.seek(to)
    }
}

#[cfg(unix)]
fn wait(descriptor: &impl Descriptor, ready: Ready) -> io::Result<()> {
    let mut request = libc::pollfd {
        fd: std::os::fd::AsRawFd::as_raw_fd(&descriptor.as_fd()),
        events: match ready {
            Ready::ToRead => libc::POLLIN,
            Ready::ToWrite => libc::POLLOUT,
        },
        revents: 0,
    };
    // SAFETY: the pointer is to the one request that the count announces.
    if unsafe { libc::poll(&mut request, 1, -1) } < 0 {
        let error = io::Error::last_os_error();
        if error.kind() != ErrorKind::Interrupted {
            return Err(error);
        }
    }
    Ok(())
}

/// Windows has no one call that waits for every kind of handle.
#[cfg(windows)]
fn wait(_: &impl Descriptor, _: Ready) -> io::Result<()> {
    std::thread::sleep(std::time::Duration::from_millis(1));
    Ok(())
}
