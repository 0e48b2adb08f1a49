"""Tables as people save them, whatever they hold: delimited text and workbooks, headers, cells and numerals."""
