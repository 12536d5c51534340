mod access;
mod client;
mod commits;
mod edits;
mod events;
mod hooks;
#[cfg(feature = "load")]
mod load;
mod messages;
mod mutations;
mod netconfd;
mod reads;
mod ssh;
mod storage;
#[cfg(feature = "tls")]
mod tls;
mod with_system;
