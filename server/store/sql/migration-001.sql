-- A released migration is never edited: add the next one.
-- Times are milliseconds since 1970, and points are hundredths. Nothing is NULL: 0 or '' stands for none.

CREATE TABLE course (
  secret_seed TEXT NOT NULL
);

CREATE TABLE settings (
  assignment_id BIGINT NOT NULL,  -- 0 for the course's own
  name TEXT NOT NULL,
  value TEXT NOT NULL,
  PRIMARY KEY (assignment_id, name)
);

CREATE TABLE users (
  id INTEGER PRIMARY KEY,
  name TEXT NOT NULL,
  role TEXT NOT NULL CHECK (role IN ('student', 'ta', 'instructor')),
  full_name TEXT NOT NULL,
  email TEXT NOT NULL,
  student_id TEXT NOT NULL,
  lms_id TEXT NOT NULL,
  section TEXT NOT NULL,
  nickname TEXT NOT NULL,
  active BIGINT NOT NULL,
  name_key TEXT NOT NULL UNIQUE  -- the name in lower case
);

CREATE TABLE tokens (
  id INTEGER PRIMARY KEY,
  hash TEXT NOT NULL UNIQUE,
  user_id BIGINT NOT NULL REFERENCES users,
  kind TEXT NOT NULL,
  label TEXT NOT NULL,
  created_at BIGINT NOT NULL,
  ends_at BIGINT NOT NULL,   -- when it expires, or was revoked or used up
  parent_id BIGINT NOT NULL  -- the token that a session was started with, and is revoked with
);
CREATE INDEX tokens_by_user ON tokens (user_id);

-- Sets of files, each under the digest of the whole set.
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
  lab_version TEXT NOT NULL,
  lab_points BIGINT NOT NULL,
  lab_files TEXT NOT NULL,
  hidden_files TEXT NOT NULL,
  compiler TEXT NOT NULL,
  toolchain TEXT NOT NULL
);

CREATE TABLE extensions (
  assignment_id BIGINT NOT NULL REFERENCES assignments,
  user_id BIGINT NOT NULL REFERENCES users,
  due_at BIGINT NOT NULL,
  reason TEXT NOT NULL,
  PRIMARY KEY (assignment_id, user_id)
);

CREATE TABLE team_members (
  assignment_id BIGINT NOT NULL REFERENCES assignments,
  user_id BIGINT NOT NULL REFERENCES users,
  team TEXT NOT NULL,
  PRIMARY KEY (assignment_id, user_id)
);
CREATE INDEX team_members_by_team ON team_members (assignment_id, team);

CREATE TABLE marks (
  assignment_id BIGINT NOT NULL REFERENCES assignments,
  user_id BIGINT NOT NULL REFERENCES users,
  item TEXT NOT NULL,
  points BIGINT NOT NULL,
  comment TEXT NOT NULL,
  PRIMARY KEY (assignment_id, user_id, item)
);

CREATE TABLE submissions (
  id INTEGER PRIMARY KEY,
  public_id TEXT NOT NULL UNIQUE,
  assignment_id BIGINT NOT NULL REFERENCES assignments,
  user_id BIGINT NOT NULL REFERENCES users,
  received_at BIGINT NOT NULL,
  files TEXT NOT NULL,
  commit_id TEXT NOT NULL,
  idempotency_key TEXT NOT NULL,
  token_id BIGINT NOT NULL,
  from_batch BIGINT NOT NULL,
  round BIGINT NOT NULL  -- of the result that stands
);
CREATE INDEX submissions_by_user ON submissions (assignment_id, user_id);
CREATE UNIQUE INDEX submissions_by_key ON submissions (assignment_id, user_id, idempotency_key)
  WHERE idempotency_key <> '';

CREATE TABLE regrades (
  id INTEGER PRIMARY KEY,
  assignment_id BIGINT NOT NULL REFERENCES assignments,
  started_at BIGINT NOT NULL
);

-- The queue. A job lasts until the transaction that stores what came of it.
CREATE TABLE jobs (
  id INTEGER PRIMARY KEY,
  submission_id BIGINT NOT NULL REFERENCES submissions,
  round BIGINT NOT NULL,
  trace TEXT NOT NULL,
  user_id BIGINT NOT NULL,
  lane BIGINT NOT NULL,
  turn BIGINT NOT NULL,
  attempts BIGINT NOT NULL DEFAULT 0,
  lease TEXT NOT NULL DEFAULT '',          -- the mark of the worker that holds it
  available_at BIGINT NOT NULL DEFAULT 0,  -- when the lease runs out, or a retry is due
  UNIQUE (submission_id, round, trace)
);
CREATE INDEX jobs_in_order ON jobs (lane, turn, id);
CREATE INDEX jobs_by_user ON jobs (user_id, lane, turn);

-- Reports are stored whole, and redacted when they are read. The other columns repeat what lists need.
CREATE TABLE results (
  submission_id BIGINT NOT NULL REFERENCES submissions,
  round BIGINT NOT NULL,  -- 0, or a regrade's id
  graded_at BIGINT NOT NULL,
  status TEXT NOT NULL,
  score BIGINT NOT NULL,
  public_score BIGINT NOT NULL,
  max_score BIGINT NOT NULL,
  mistakes TEXT NOT NULL,
  flagged BIGINT NOT NULL,
  report TEXT NOT NULL,
  PRIMARY KEY (submission_id, round)
);
CREATE INDEX results_by_round ON results (round);

-- What the heap viewer draws. Any of it can be made again.
CREATE TABLE heap_views (
  submission_id BIGINT NOT NULL REFERENCES submissions,
  round BIGINT NOT NULL,
  trace TEXT NOT NULL,
  made_at BIGINT NOT NULL,
  content TEXT NOT NULL,
  PRIMARY KEY (submission_id, round, trace)
);
CREATE INDEX heap_views_by_age ON heap_views (made_at);

CREATE TABLE audit (
  id INTEGER PRIMARY KEY,
  at BIGINT NOT NULL,
  actor TEXT NOT NULL,
  action TEXT NOT NULL,
  assignment TEXT NOT NULL,
  subject TEXT NOT NULL,
  detail TEXT NOT NULL
);
