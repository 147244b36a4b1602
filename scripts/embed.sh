#!/bin/sh
# Writes the C source of the table in api/embedded.h. Each argument is NAME=FILE.
set -eu

echo '#include "api/embedded.h"'
index=0
for entry; do
    file=${entry#*=}
    if [ ! -r "$file" ]; then
        echo "Cannot embed $file, which is missing. Run \"make deps\"." >&2
        exit 1
    fi
    echo "static const unsigned char file_${index}[] = {"
    od -An -v -tu1 "$file" | sed 's/[0-9][0-9]*/&,/g'
    echo '0};'
    index=$((index + 1))
done

echo 'const vt_embedded_file vt_embedded_files[] = {'
index=0
for entry; do
    checksum=$(cksum <"${entry#*=}")
    echo "{\"${entry%%=*}\", (const char *)file_$index, sizeof file_$index - 1, ${checksum% *}u},"
    index=$((index + 1))
done
echo '};'
echo "const size_t vt_embedded_count = $index;"
