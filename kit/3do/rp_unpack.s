; rp_unpack: the 3DO's LZSS (lzss3do), unpacked by the ARM60.
; Part of retropack. SPDX-License-Identifier: MIT
;
;     long rp_unpack(const void *packed, void *out);
;
; retropack.h gives the contract. The code is ARMv3, big-endian, APCS and
; position-independent.
;
; A stream is a row of tokens, most significant bit first:
;
;     literal   1, the byte
;     match     0, a 12-bit slot, the length - 3 in 4 bits
;     end       0, a slot of 0
;
; The byte at offset p of the output has the slot (p + 1) mod 4096.
;
; No register counts bits. A token's fields can start at 32 places in a word,
; and each place has its own code for a literal and for a match, with constant
; shifts. "literal9" is a literal whose flag was the 9th bit of `word`. The
; code for one token also tests the next token's flag. The ARM60 has no cache,
; so long code costs nothing, but a taken branch costs 4 cycles: the places are
; ordered so that a literal falls through to a literal, and a match to a match.
;
; retropack estimates load times from the cycles of this code, and the margin
; from the moment at which it reads each word.

        AREA    |C$$code|, CODE, READONLY
        EXPORT  rp_unpack
        EXPORT  rp_unpack_lzss

in      RN      r0      ; the next word of the stream
last    RN      r1      ; the address of the last byte written
word    RN      r2      ; the current word of the stream
match   RN      r3      ; a match's fields, in the top 16 bits
bias    RN      r4      ; turns a slot into a distance: see `copy`
ladder  RN      r5      ; the address of `bytes`
spare   RN      r6
temp    RN      r12

; A literal at place $at. The next token is at place $next, and its flag is the
; last bit shifted out, which lands in the carry.
        MACRO
        LITERAL $at, $next
literal$at
        IF $at < 24
        movs    temp, word, lsr #24 - $at
        ELSE
        mov     temp, word, lsl #$at - 24
        ldr     word, [in], #4
        orrs    temp, temp, word, lsr #56 - $at
        ENDIF
        strb    temp, [last, #1]!
        bcc     match$next
        MEND

; A match, or the end, at place $at. The next token is at place $next.
        MACRO
        MATCH   $at, $next
match$at
        IF $at > 31
        ldr     word, [in], #4
        mov     match, word
        ELSE
        mov     match, word, lsl #$at
        IF $at > 15
        IF $at > 20
        ldr     word, [in], #4
        ELSE
        cmp     match, #0x00100000      ; No word need follow an end token.
        ldrhs   word, [in], #4
        ENDIF
        orr     match, match, word, lsr #32 - $at
        ENDIF
        ENDIF
        bl      copy
        movs    temp, word, lsl #$next - 1
        bmi     literal$next
        MEND

; Copies one byte of a match, if $when holds.
        MACRO
        COPY_BYTE $when
        ldr$when.b temp, [last, -match, lsr #20]
        str$when.b temp, [last, #1]!
        MEND

; Copies a word from `spare` to $offset bytes past `last`, if $when holds.
        MACRO
        COPY_WORD $when, $offset
        ldr$when temp, [spare], #4
        str$when temp, [last, #$offset]
        MEND

; rp_load's entry, for a piece of an asset3do file. It takes the address of a
; Job, which rp_load.c declares, and returns where the output stopped, or 0 for
; a damaged piece. It counts bits, which is slower, so that it can check each
; token: it copies from nowhere before the data, and neither reads nor writes
; more than 24 bytes past `limit`.
before  RN      r7      ; the low `left` bits of this come before `word`
left    RN      r8
limit   RN      r9      ; `in` comes to this only in a damaged piece
start   RN      r10     ; the start of the data

rp_unpack_lzss
        stmfd   sp!, {r4-r10, lr}
        ldr     start, [r0, #16]
        ldmia   r0, {in, last, limit}
        sub     bias, last, #2
        mvn     bias, bias, lsl #20
        sub     last, last, #1
        adr     ladder, bytes
        adr     lr, after_match         ; where `copy` returns
        ldr     word, [in], #4
        mov     left, #17
after_match
        subs    left, left, #17
checked_token
        addmi   left, left, #32
        movmi   before, word
        ldrmi   word, [in], #4
        cmp     last, in
        cmplo   in, limit
        bhs     damaged
        mov     match, word, lsr left
        rsb     temp, left, #32
        orrs    match, match, before, lsl temp
        bpl     checked_match

; `match` holds 32 bits: enough for a literal and a match, or three literals.
        mov     temp, match, lsr #23
        strb    temp, [last, #1]!
        sub     left, left, #9
        movs    match, match, lsl #9
        bmi     more_literals
checked_match
        mov     match, match, lsl #1
        cmp     match, #0x00100000
        blo     ended
        sub     temp, bias, match
        add     temp, temp, last, lsl #20
        sub     spare, last, start
        cmp     spare, temp, lsr #20
        bge     copy
damaged
        mvn     last, #0
ended
        add     r0, last, #1
        ldmfd   sp!, {r4-r10, pc}
more_literals
        mov     temp, match, lsr #23
        strb    temp, [last, #1]!
        movs    match, match, lsl #9
        movmi   temp, match, lsr #23
        strmib  temp, [last, #1]!
        submi   left, left, #9
        subs    left, left, #9
        b       checked_token

rp_unpack
        stmfd   sp!, {r1, r4-r6, lr}
        sub     bias, last, #2
        mvn     bias, bias, lsl #20
        sub     last, last, #1
        adr     ladder, bytes
        ldr     word, [in], #4
        movs    temp, word
        bmi     literal1
        b       match1

done
        ldmfd   sp!, {r2, r4-r6, lr}
        sub     r0, last, r2
        add     r0, r0, #1
        bic     r0, r0, #3              ; A last, partial word does not count.
        mov     pc, lr

; Copies 18 bytes, or fewer if entered further down.
bytes
        COPY_BYTE al
        COPY_BYTE al
        COPY_BYTE al
        COPY_BYTE al
        COPY_BYTE al
        COPY_BYTE al
        COPY_BYTE al
        COPY_BYTE al
        COPY_BYTE al
        COPY_BYTE al
        COPY_BYTE al
        COPY_BYTE al
        COPY_BYTE al
        COPY_BYTE al
        COPY_BYTE al
        COPY_BYTE al
        COPY_BYTE al
        COPY_BYTE al
        mov     pc, lr

; Carries out `match`. The top 12 bits of `bias` are 1 - out and the rest are
; ones. So the sum below leaves the distance - 1 in the top 12 bits of `match`,
; and 18 - length in the next four.
copy
        cmp     match, #0x00100000
        blo     done
        sub     match, bias, match
        add     match, match, last, lsl #20
        ands    temp, match, #0x000F0000
        addne   pc, ladder, temp, lsr #13

; The longest match, 18 bytes, is how flat colour and repeated rows are stored,
; so it moves whole words where it can. The low two bits of `last` go into the
; flags, and say how the 18 bytes fall:
;
;     mi cs     4 words, 2 bytes        pl cs     1 byte,  4 words, 1 byte
;     mi cc     2 bytes, 4 words        pl cc     3 bytes, 3 words, 3 bytes
        cmp     match, #0x00200000
        blo     run
        mvn     temp, match
        tst     temp, #0x00300000
        bne     bytes

; The distance is a multiple of 4.
        movs    temp, last, lsl #31
        bpl     words_odd
        COPY_BYTE cc
        COPY_BYTE cc
        sub     spare, last, match, lsr #20
        COPY_WORD al, 1
        COPY_WORD al, 5
        COPY_WORD al, 9
        COPY_WORD al, 13
        add     last, last, #16
        COPY_BYTE cs
        COPY_BYTE cs
        mov     pc, lr
words_odd
        COPY_BYTE al
        COPY_BYTE cc
        COPY_BYTE cc
        sub     spare, last, match, lsr #20
        COPY_WORD al, 1
        COPY_WORD al, 5
        COPY_WORD al, 9
        COPY_WORD cs, 13
        addcs   last, last, #16
        addcc   last, last, #12
        COPY_BYTE cc
        COPY_BYTE cc
        COPY_BYTE al
        mov     pc, lr

; The distance is 1 or 2, so the bytes in `temp` and `match` take turns.
run
        ldrb    temp, [last, -match, lsr #20]
        ldrb    match, [last]
        movs    spare, last, lsl #31
        bpl     run_odd
        orr     spare, match, temp, lsl #8
        orr     spare, spare, spare, lsl #16
        strccb  temp, [last, #1]!
        strccb  match, [last, #1]!
        str     spare, [last, #1]
        str     spare, [last, #5]
        str     spare, [last, #9]
        str     spare, [last, #13]
        add     last, last, #16
        strcsb  temp, [last, #1]!
        strcsb  match, [last, #1]!
        mov     pc, lr
run_odd
        orr     spare, temp, match, lsl #8
        orr     spare, spare, spare, lsl #16
        strb    temp, [last, #1]!
        strccb  match, [last, #1]!
        strccb  temp, [last, #1]!
        str     spare, [last, #1]
        str     spare, [last, #5]
        str     spare, [last, #9]
        strcs   spare, [last, #13]
        addcs   last, last, #16
        addcc   last, last, #12
        strccb  match, [last, #1]!
        strccb  temp, [last, #1]!
        strb    match, [last, #1]!
        mov     pc, lr

; A match is 17 bits, so each is 17 places on from the last, modulo 32.
        MATCH   1, 18
        MATCH   18, 3
        MATCH   3, 20
        MATCH   20, 5
        MATCH   5, 22
        MATCH   22, 7
        MATCH   7, 24
        MATCH   24, 9
        MATCH   9, 26
        MATCH   26, 11
        MATCH   11, 28
        MATCH   28, 13
        MATCH   13, 30
        MATCH   30, 15
        MATCH   15, 32
        MATCH   32, 17
        MATCH   17, 2
        MATCH   2, 19
        MATCH   19, 4
        MATCH   4, 21
        MATCH   21, 6
        MATCH   6, 23
        MATCH   23, 8
        MATCH   8, 25
        MATCH   25, 10
        MATCH   10, 27
        MATCH   27, 12
        MATCH   12, 29
        MATCH   29, 14
        MATCH   14, 31
        MATCH   31, 16
        MATCH   16, 1
        b       match1

; A literal is 9 bits.
        LITERAL 1, 10
        LITERAL 10, 19
        LITERAL 19, 28
        LITERAL 28, 5
        LITERAL 5, 14
        LITERAL 14, 23
        LITERAL 23, 32
        LITERAL 32, 9
        LITERAL 9, 18
        LITERAL 18, 27
        LITERAL 27, 4
        LITERAL 4, 13
        LITERAL 13, 22
        LITERAL 22, 31
        LITERAL 31, 8
        LITERAL 8, 17
        LITERAL 17, 26
        LITERAL 26, 3
        LITERAL 3, 12
        LITERAL 12, 21
        LITERAL 21, 30
        LITERAL 30, 7
        LITERAL 7, 16
        LITERAL 16, 25
        LITERAL 25, 2
        LITERAL 2, 11
        LITERAL 11, 20
        LITERAL 20, 29
        LITERAL 29, 6
        LITERAL 6, 15
        LITERAL 15, 24
        LITERAL 24, 1
        b       literal1

        END
