-- Each statement is looked up by the name above it.

-- name: add_course
INSERT INTO course (secret_seed) VALUES ($1);

-- name: secret_seed
SELECT secret_seed FROM course;

-- name: add_user
INSERT INTO users (name, role) VALUES ($1, $2) ON CONFLICT DO NOTHING RETURNING id;

-- name: user_by_name
SELECT id, name, role FROM users WHERE name = $1;

-- name: add_token
INSERT INTO tokens (hash, user_id, created_at) VALUES ($1, $2, $3);

-- name: user_by_token
SELECT users.id, name, role FROM tokens JOIN users ON users.id = user_id WHERE hash = $1;

-- name: add_file
INSERT INTO files (digest, path, content) VALUES ($1, $2, $3) ON CONFLICT DO NOTHING;

-- name: files_by_digest
SELECT path, content FROM files WHERE digest = $1;

-- name: add_assignment
INSERT INTO assignments (name, lab_name, lab_files, hidden_files) VALUES ($1, $2, $3, $4)
ON CONFLICT DO NOTHING RETURNING id;

-- name: assignment_by_name
SELECT id, name, lab_name, lab_files, hidden_files FROM assignments WHERE name = $1;

-- name: assignment_names
SELECT name FROM assignments ORDER BY name;

-- name: add_submission
INSERT INTO submissions (id, assignment_id, user_id, received_at, files) VALUES ($1, $2, $3, $4, $5);

-- name: submission_by_id
SELECT user_id, assignments.name, lab_name, files, COALESCE(report, ''),
       CASE WHEN lease IS NOT NULL AND available_at > $2 THEN 1 ELSE 0 END
FROM submissions
JOIN assignments ON assignments.id = assignment_id
LEFT JOIN results ON results.submission_id = submissions.id
LEFT JOIN jobs ON jobs.submission_id = submissions.id
WHERE submissions.id = $1;

-- name: add_job
INSERT INTO jobs (submission_id, available_at) VALUES ($1, 0);

-- name: any_job_due
SELECT 1 FROM jobs WHERE available_at <= $1 LIMIT 1;

-- name: claim_job
UPDATE jobs SET lease = $1, available_at = $3, attempts = attempts + 1
WHERE id = (SELECT id FROM jobs WHERE available_at <= $2 ORDER BY id LIMIT 1)
RETURNING submission_id, attempts;

-- name: renew_lease
UPDATE jobs SET available_at = $3 WHERE submission_id = $1 AND lease = $2 RETURNING id;

-- name: release_job
UPDATE jobs SET lease = NULL, available_at = $3, attempts = $4 WHERE submission_id = $1 AND lease = $2;

-- name: finish_job
DELETE FROM jobs WHERE submission_id = $1 AND lease = $2 RETURNING id;

-- name: add_result
INSERT INTO results (submission_id, graded_at, report) VALUES ($1, $2, $3);
