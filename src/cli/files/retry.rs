//! Trying again when access to a file is denied for a moment.
//!
//! Windows denies a file that is being deleted, and will not replace one that anybody has open. A
//! run that is waiting its turn, or a virus scanner, opens a file just to look at it.

use std::io::{self, ErrorKind};
use std::thread::sleep;
use std::time::Duration;

pub const PAUSE: Duration = Duration::from_millis(20);
/// On other systems, a denial is final.
const RETRIES: usize = if cfg!(windows) { 50 } else { 0 };

/// Calls `attempt` again while it is denied, for up to a second.
pub fn retry_while_denied<T>(mut attempt: impl FnMut() -> io::Result<T>) -> io::Result<T> {
    let mut retries = 0..RETRIES;
    loop {
        match attempt() {
            Err(error)
                if error.kind() == ErrorKind::PermissionDenied && retries.next().is_some() =>
            {
                sleep(PAUSE)
            }
            done => return done,
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_a_denial_on_windows_is_tried_again_and_not_for_ever() {
        let calls = |kind: ErrorKind, failures: usize| {
            let mut calls = 0;
            let done = retry_while_denied(|| {
                calls += 1;
                if calls > failures {
                    Ok(())
                } else {
                    Err(kind.into())
                }
            });
            (calls, done.is_ok())
        };
        let (brief, lasting) = if cfg!(windows) {
            ((3, true), (51, false))
        } else {
            ((1, false), (1, false))
        };
        assert_eq!(calls(ErrorKind::PermissionDenied, 2), brief);
        assert_eq!(calls(ErrorKind::PermissionDenied, 1000), lasting);
        assert_eq!(calls(ErrorKind::NotFound, 2), (1, false));
    }
}
