# Turns the C# in Markdown files into classes in `folder`, with errors reported at their lines in the Markdown.
# A block with its own usings, or of public types, must stand alone. Any other gets all our namespaces and the variables of Given.cs.
# Under a table heading whose last column is "C#", each `span` of that column must be an expression.

function emit(usings, base, code) {
    file = folder "/Snippet" ++count ".cs"
    if (code ~ /\npublic /)
        printf "%s%s", usings, code > file
    else
        printf "%sinternal class Snippet%d : %s\n{\n    void Run()\n    {\n%s    }\n}\n", usings, count, base, code > file
    close(file)
}

function here() { return "#line " FNR " \"" FILENAME "\"\n" }

BEGIN { all = "using Hgmca.Core; using Hgmca.Healpix; using Hgmca.Plotting; using Hgmca.Simulation; using Hgmca.Wavelets;\n" }

/^```csharp/ { inside = 1; own = code = ""; next }

inside && /^```/ {
    inside = 0
    emit(own ? own : all, own ? "object" : "Given", code)
}

inside && /^using [A-Za-z.]+;/ { own = own $0 "\n"; next }

inside { code = code here() $0 "\n" }

!/^\|/ { in_table = 0 }

in_table {
    for (cell = cells[split($0, cells, "|") - 1]; match(cell, /`[^`]+`/); cell = substr(cell, RSTART + RLENGTH))
        emit(all, "Given", here() "Delegate call = () => " substr(cell, RSTART + 1, RLENGTH - 2) ";\n")
}

/\| C# \|$/ { in_table = 1 }

END { if (count == 0) exit 1 }
