-- name: add_course
INSERT INTO course (secret_seed) VALUES ($1);

-- name: secret_seed
SELECT secret_seed FROM course;

-- name: settings
SELECT name, value FROM settings WHERE assignment_id = $1;

-- name: set_setting
INSERT INTO settings (assignment_id, name, value) VALUES ($1, $2, $3)
ON CONFLICT (assignment_id, name) DO UPDATE SET value = $3;

-- name: clear_setting
DELETE FROM settings WHERE assignment_id = $1 AND name = $2;

-- name: add_file
INSERT INTO files (digest, path, content) VALUES ($1, $2, $3) ON CONFLICT DO NOTHING;

-- name: files_by_digest
SELECT path, content FROM files WHERE digest = $1;

-- name: add_assignment
INSERT INTO assignments (name, lab_name, lab_version, lab_points, lab_files, hidden_files, compiler, toolchain)
VALUES ($1, '', '', 0, '', '', '', '') ON CONFLICT DO NOTHING RETURNING id;

-- name: set_lab
UPDATE assignments
SET lab_name = $2, lab_version = $3, lab_points = $4, lab_files = $5, hidden_files = $6, compiler = $7, toolchain = $8
WHERE id = $1;

-- $1 is '' for all of them.
-- name: assignments
SELECT id, name, lab_name, lab_version, lab_points, lab_files, hidden_files, compiler, toolchain FROM assignments
WHERE $1 = '' OR name = $1;

-- name: compilers
SELECT DISTINCT compiler, toolchain FROM assignments;

-- name: add_audit
INSERT INTO audit (at, actor, action, assignment, subject, detail) VALUES ($1, $2, $3, $4, $5, $6);

-- name: audit_page
SELECT id, at, actor, action, assignment, subject, detail FROM audit
WHERE id < $1 AND ($2 = '' OR assignment = $2) AND ($3 = '' OR subject = $3) ORDER BY id DESC LIMIT $4;

-- $2 is 0 for everyone's.
-- name: marks
SELECT user_id, item, points, comment FROM marks WHERE assignment_id = $1 AND ($2 = 0 OR user_id = $2);

-- name: set_mark
INSERT INTO marks (assignment_id, user_id, item, points, comment) VALUES ($1, $2, $3, $4, $5)
ON CONFLICT (assignment_id, user_id, item) DO UPDATE SET points = $4, comment = $5;

-- name: remove_mark
DELETE FROM marks WHERE assignment_id = $1 AND user_id = $2 AND item = $3;
