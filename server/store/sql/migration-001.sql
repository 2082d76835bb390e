-- Times are milliseconds since 1970, UTC.

CREATE TABLE course (
  secret_seed TEXT NOT NULL
);

CREATE TABLE users (
  id INTEGER PRIMARY KEY,
  name TEXT NOT NULL UNIQUE,
  role TEXT NOT NULL CHECK (role IN ('student', 'ta', 'instructor'))
);

-- A token is long and random, so a plain hash of it is as good as a slow one.
CREATE TABLE tokens (
  hash TEXT PRIMARY KEY,
  user_id INTEGER NOT NULL REFERENCES users,
  created_at BIGINT NOT NULL
);

-- Sets of files (a lab, hidden traces, an upload), each stored once under its digest.
CREATE TABLE files (
  digest TEXT NOT NULL,
  path TEXT NOT NULL,
  content BLOB NOT NULL,
  PRIMARY KEY (digest, path)
);

CREATE TABLE assignments (
  id INTEGER PRIMARY KEY,
  name TEXT NOT NULL UNIQUE,
  lab_name TEXT NOT NULL,
  lab_files TEXT NOT NULL,
  hidden_files TEXT NOT NULL
);

CREATE TABLE submissions (
  id TEXT PRIMARY KEY,
  assignment_id INTEGER NOT NULL REFERENCES assignments,
  user_id INTEGER NOT NULL REFERENCES users,
  received_at BIGINT NOT NULL,
  files TEXT NOT NULL
);

-- The queue. A submission has a job until the transaction that gives it a result.
CREATE TABLE jobs (
  id INTEGER PRIMARY KEY,
  submission_id TEXT NOT NULL UNIQUE REFERENCES submissions,
  attempts INTEGER NOT NULL DEFAULT 0,
  lease TEXT,                   -- the mark of the worker that holds it
  available_at BIGINT NOT NULL  -- when the lease runs out, or a retry is due
);

-- Reports are stored whole, and redacted when they are read.
CREATE TABLE results (
  submission_id TEXT PRIMARY KEY REFERENCES submissions,
  graded_at BIGINT NOT NULL,
  report TEXT NOT NULL
);
