;;; Uses the four main features through Eglot, and writes what Emacs showed to $MEF_REPORT as JSON.  -*- lexical-binding: t -*-

(require 'json)
(require 'subr-x)

(defun mef-wait-for (what probe)
  (let ((deadline (+ (float-time) 60)) found)
    (while (not (setq found (funcall probe)))
      (when (> (float-time) deadline) (error "Timed out waiting for %s" what))
      (accept-process-output nil 0.05))
    found))

(defun mef-go-after (text)
  (goto-char (point-min))
  (search-forward text))

(defun mef-errors ()
  ;; Batch mode is never idle, and Eglot and Flymake both wait for that.
  (eglot--signal-textDocument/didChange)
  (flymake-start)
  (seq-filter (lambda (found) (eq (flymake-diagnostic-type found) 'eglot-error)) (flymake-diagnostics)))

(defun mef-diagnostic ()
  (mef-go-after "<sequence name=\"Safe")
  (insert "ty")
  (let* ((found (car (mef-wait-for "an error" #'mef-errors)))
         (line (line-number-at-pos (flymake-diagnostic-beg found))))
    (delete-char -2)
    (mef-wait-for "the error to clear" (lambda () (not (mef-errors))))
    `((line . ,line) (message . ,(flymake-diagnostic-text found)))))

(defun mef-definition ()
  (mef-go-after "Pumps.Both")
  (save-window-excursion
    (save-current-buffer
      (xref-find-definitions (xref-backend-identifier-at-point (xref-find-backend)))
      `((file . ,(file-name-nondirectory buffer-file-name)) (text . ,(string-trim (thing-at-point 'line t)))))))

(defun mef-hover ()
  (mef-go-after "define-sequence name=\"Dam")
  (let (text)
    (eglot-hover-eldoc-function (lambda (shown &rest _) (setq text shown)))
    (mef-wait-for "a hover" (lambda () text))))

(defun mef-completions ()
  (mef-go-after "state=\"fails")
  (delete-char -5)
  (vconcat (all-completions "" (nth 2 (run-hook-with-args-until-success 'completion-at-point-functions)))))

(find-file (getenv "MEF_FILE"))
;; `eglot-ensure' connects after the next command, and batch mode runs none.
(run-hooks 'post-command-hook)
(mef-wait-for "the server" #'eglot-managed-p)
(let ((report `((diagnostic . ,(mef-diagnostic))
                (definition . ,(mef-definition))
                (hover . ,(mef-hover))
                (completions . ,(mef-completions)))))
  (with-temp-file (getenv "MEF_REPORT")
    (set-buffer-file-coding-system 'utf-8)
    (insert (json-encode report))))
(eglot-shutdown (eglot-current-server) nil 30)
