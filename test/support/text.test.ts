import fc from "fast-check";
import iconv from "iconv-lite";
import { expect, test } from "vitest";
import { parseJson } from "../../bridge/support/json.ts";
import { decodeText } from "../../bridge/support/text.ts";

const SCRIPT = 'import bpy\n\n# Café – 5 €\nbpy.data.objects["Würfel"].location.x = 1\n';

test("any text comes back the same from every Unicode form and line end", () => {
  const lines = fc.array(fc.string({ unit: "grapheme" }).filter((line) => !/[\p{C}#]/u.test(line)));
  const encoding = fc.constantFrom("utf8", "utf16le", "utf16be", "utf32le", "utf32be");
  fc.assert(
    fc.property(lines, encoding, fc.constantFrom("\n", "\r\n", "\r"), (text, form, end) => {
      expect(decodeText(iconv.encode(text.join(end), form, { addBOM: true }))).toBe(text.join("\n"));
    }),
  );
});

test.each([
  ["utf16le", /start\.py is not a text file in UTF-8\. Save it as UTF-8/],
  ["utf16be", /start\.py is not a text file in UTF-8\. Save it as UTF-8/],
  ["cp1252", /start\.py is not valid UTF-8 \(line 3\)\. Save it as UTF-8/],
  ["gbk", /start\.py is not valid UTF-8 \(line 3\)\. Save it as UTF-8/],
])("undeclared %s is refused, with the file's name and the remedy", (encoding, message) => {
  expect(() => decodeText(iconv.encode(SCRIPT, encoding), "start.py")).toThrow(message);
});

test.each([
  ["# -*- coding: cp1251 -*-", "cp1251", "Куб"],
  ["#!/usr/bin/env python\n# vim: set fileencoding=shift_jis :", "shift_jis", "立方体"],
  ["# coding: latin-1", "latin1", "Würfel"],
  ["# coding=mac_roman", "macintosh", "Würfel"],
])("the coding line %j is obeyed, and a copy saved as UTF-8 reads the same", (heading, encoding, name) => {
  const script = `${heading}\nname = "${name}"\n`;
  const text = decodeText(iconv.encode(script.replaceAll("\n", "\r\n"), encoding));
  expect(text).toBe(script.replace(/cp1251|shift_jis|latin-1|mac_roman/, "utf-8"));
  expect(decodeText(Buffer.from(text))).toBe(text);
});

test("a coding line counts only where Python reads it", () => {
  const script = "import bpy\n# coding: cp1251\nname = 'é'\n";
  expect(decodeText(Buffer.from(script))).toBe(script);
});

test("a replacement character that the file itself holds is kept", () => {
  for (const form of ["utf8", "utf16le"])
    expect(decodeText(iconv.encode("a\uFFFD", form, { addBOM: true }))).toBe("a\uFFFD");
});

test.each([
  ["version https://git-lfs.github.com/spec/v1\noid sha256:00\nsize 9\n", /a\.py is a Git LFS pointer/],
  ["# coding: shift_jis\n\n# \x81\n", /a\.py is not valid shift_jis \(line 3\)/],
  ["\xef\xbb\xbfcaf\xe9", /a\.py is not valid UTF-8 \(line 1\)/],
  ["# coding: klingon\n", /coding line of a\.py names "klingon"/],
  ["\x89PNG\r\n\x1a\n\0\0\0\rIHDR", /a\.py is not a text file/],
])("%j is refused by name", (content, message) => {
  expect(() => decodeText(Buffer.from(content, "latin1"), "a.py")).toThrow(message);
});

test("JSON reads the same with comments and a trailing comma, whatever its strings hold", () => {
  const awkward = fc.string({ unit: fc.constantFrom(...'/*#`,]}"\\ \n\u2028a') });
  fc.assert(
    fc.property(fc.oneof(awkward, fc.jsonValue()), (value) => {
      const json = JSON.stringify(value, null, 1);
      const edited = `// it's "mine\n[/* one,\n] */ ${json}, // last\n]`;
      expect(parseJson(edited)).toEqual([JSON.parse(json)]);
    }),
  );
  expect(() => parseJson('// prices\n{\n"a": 1\n"b": 2}')).toThrow('Comma expected on line 4, at "b".');
  expect(() => parseJson("{\n# mine\n}")).toThrow(/line 2, at #.*\/\/ before a comment/);
  expect(() => parseJson('{"a": 1')).toThrow("Close brace expected on line 1, where the text ends.");
});
