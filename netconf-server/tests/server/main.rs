mod access;
mod client;
mod commits;
mod edits;
mod events;
mod hooks;
mod messages;
mod netconfd;
mod reads;
mod ssh;
mod storage;
mod table;
#[cfg(feature = "tls")]
mod tls;
mod with_system;
