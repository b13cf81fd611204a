package document

import (
	"os"
	"path/filepath"
	"strings"
)

// FolderOf returns what the paths in a file are relative to: its folder, or for a pipe the working folder, as "".
func FolderOf(file string) string {
	if info, err := os.Stat(file); err == nil && !info.Mode().IsRegular() || file == "/dev/stdin" {
		return ""
	}
	folder, _ := filepath.Split(file)
	return folder
}

// Locate returns a path that a file in folder names, as seen from the working folder. A leading ~/ is the user's
// home. The result is not cleaned, as "link/.." is not the folder that holds a symbolic link.
func Locate(folder, path string) string {
	if rest, found := strings.CutPrefix(path, "~/"); found {
		if home, err := os.UserHomeDir(); err == nil {
			folder, path = home, rest
		}
	}
	if filepath.IsAbs(path) || folder == "" {
		return path
	}
	return strings.TrimSuffix(folder, "/") + "/" + path
}

// Absolute is [filepath.Abs], except that it follows the symbolic links before a "..", as the kernel does.
func Absolute(path string) (string, error) {
	if !filepath.IsAbs(path) {
		working, err := os.Getwd()
		if err != nil {
			return "", err
		}
		path = working + "/" + path
	}
	if last := strings.LastIndex(path+"/", "/../"); last >= 0 {
		end := last + len("/..")
		if folder, err := filepath.EvalSymlinks(path[:end]); err == nil {
			path = folder + path[end:]
		}
	}
	return filepath.Clean(path), nil
}
