//! Leaving no half-written draft behind when the command is interrupted.

use libc::{SIG_BLOCK, SIG_IGN, SIG_UNBLOCK, SIGHUP, SIGINT, SIGTERM, SIGXFSZ};
use perde_formats::files::discard_unfinished_outputs;

/// Hands the signals that ask a process to stop to a thread that tidies up and then dies of them as usual.
/// It must run before any other thread starts, since threads inherit what is blocked.
pub fn watch() {
    // SAFETY: there is no safe interface to signal masks. The sets and the action are plain data, valid when zeroed,
    // and outlive each call. No handler is installed, so nothing runs in a signal's restricted context.
    unsafe {
        // Past a limit on file size, a write should fail like any other, and not kill the process.
        libc::signal(SIGXFSZ, SIG_IGN);
        let mut watched = std::mem::zeroed();
        libc::sigemptyset(&mut watched);
        for signal in [SIGINT, SIGTERM, SIGHUP] {
            let mut action: libc::sigaction = std::mem::zeroed();
            libc::sigaction(signal, std::ptr::null(), &mut action);
            // What `nohup` has set to be ignored stays so.
            if action.sa_sigaction != SIG_IGN {
                libc::sigaddset(&mut watched, signal);
            }
        }
        let mask = move |how| libc::pthread_sigmask(how, &watched, std::ptr::null_mut());
        mask(SIG_BLOCK);
        let watcher = std::thread::Builder::new().spawn(move || {
            let mut signal = 0;
            if libc::sigwait(&watched, &mut signal) == 0 {
                discard_unfinished_outputs();
                mask(SIG_UNBLOCK);
                libc::raise(signal);
            }
        });
        if watcher.is_err() {
            mask(SIG_UNBLOCK);
        }
    }
}
