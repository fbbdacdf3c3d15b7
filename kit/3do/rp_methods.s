; The picture and sound methods of asset3do, unpacked by the ARM60 for rp_load.
; Part of retropack. SPDX-License-Identifier: MIT
;
; retropack's docs/formats/asset3do.md gives the bits. Each routine takes the
; address of a Job, which rp_load.c declares. The code is ARMv3, big-endian,
; APCS and position-independent.
;
; Whatever the bits are, a routine writes only from `out` to `end`, and reads no
; more than 48 bytes past `limit`.
;
; retropack estimates load times from the cycles of this code.

        AREA    |C$$code|, CODE, READONLY
        EXPORT  rp_unpack_picture
        EXPORT  rp_unpack_sound8
        EXPORT  rp_unpack_sound16

in      RN      r0      ; the next word of the piece
out     RN      r1
limit   RN      r2      ; `in` comes to this only in a damaged piece
end     RN      r3
high    RN      r5      ; the input goes on with the low `left` bits of this,
low     RN      r6      ; and then with all of this
left    RN      r7      ; 0 to 31, in its low byte, which is all that a shift looks at
bits    RN      r8      ; the next bits, from the top down

; Puts the next 32 bits in `bits`. To take some, subtract from `left`.
        MACRO
        PEEK    $spare
        mov     bits, low, lsr left
        rsb     $spare, left, #32
        orr     bits, bits, high, lsl $spare
        MEND

; Moves on by a word if $when holds, which must mean that `left` is below 0.
        MACRO
        REFILL  $when
        add$when left, left, #32
        mov$when high, low
        ldr$when low, [in], #4
        MEND

; ---- Pictures ----
;
; The next bits of the input select an entry in a table:
;
;     31-16   the symbol's value
;     11      a match at the last distance
;     10      a match at a new distance
;      9      add the pixel before
;      8      add the pixel before that; with bit 9, this is no common pixel
;      7-0    the length of the code
;
; So an entry itself serves as a shift, and as what to subtract from `left`.

tables  RN      r4      ; the first code's; the second's runs backwards from here
entry   RN      r9
first   RN      r10     ; the high half of `word`, or the first pixel of the next
word    RN      r11     ; the last word written
one     RN      r12
back    RN      lr      ; the last distance, in words
count   RN      r10     ; within a match: the words to copy
from    RN      r9      ; and where they are

        MACRO
        ADVANCE
        tst     left, #0x80
        REFILL  ne
        MEND

; Sets $to to the number that `entry` and its extra bits give. Changes `word`.
        MACRO
        NUMBER  $to
        mov     word, entry, lsr #16
        and     word, word, #15
        sub     left, left, word
        mov     $to, entry, lsr #20
        mov     $to, $to, lsl word
        rsb     word, word, #32
        orr     $to, $to, bits, lsr word
        MEND

        MACRO
        COPY_WORD
        ldr     word, [from], #4
        str     word, [out], #4
        MEND

        MACRO
        NEXT_TOKEN
        ADVANCE
        cmp     out, end
        cmplo   in, limit
        blo     token
        MEND

; Returns where the output stopped, which is before `end` for a damaged piece.
rp_unpack_picture
        ldr     r1, [r0, #16]
        stmfd   sp!, {r1, r4-r11, lr}   ; The start of the data stays at [sp].
        mov     one, r1
        ldr     tables, [r0, #20]
        ldmia   r0, {in, out, limit, end}
        subs    word, out, one
        ldrne   word, [out, #-4]
        mov     first, word, lsr #16
        mov     one, #1
        mov     back, #0
        mov     left, #0
        ldr     low, [in], #4

token
        PEEK    entry
        mov     entry, bits, lsr #22
        ldr     entry, [tables, entry, lsl #2]
        sub     left, left, entry
        mov     bits, bits, lsl entry
        tst     one, entry, lsr #9      ; Bit 9 gives `ne`, and bit 8 `cs`.
        bhi     uncommon
        addne   entry, entry, word, lsl #16
        addcs   entry, entry, first, lsl #16
        mov     first, entry, lsr #16
second
        mvn     entry, bits, lsr #22
        ldr     entry, [tables, entry, lsl #2]
        sub     left, left, entry
        tst     one, entry, lsr #9
        bhi     second_escape
        addne   entry, entry, first, lsl #16
        addcs   entry, entry, word, lsl #16
pair
        mov     word, entry, lsr #16
        orr     word, word, first, lsl #16
        str     word, [out], #4
        NEXT_TOKEN
picture_done
        mov     r0, out
        ldmfd   sp!, {r1, r4-r11, pc}

first_escape
        mov     first, bits, lsr #16
        sub     left, left, #16
        ADVANCE
        PEEK    entry
        b       second

second_escape
        ADVANCE
        PEEK    entry
        mov     entry, bits
        sub     left, left, #16
        b       pair

uncommon
        tst     entry, #0xC00
        beq     first_escape
        NUMBER  count
        tst     entry, #0x400
        beq     copy
        ADVANCE
        PEEK    entry
        mov     entry, bits, lsr #24
        add     entry, entry, #1024
        ldr     entry, [tables, entry, lsl #2]
        sub     left, left, entry
        mov     bits, bits, lsl entry
        NUMBER  back
        ldr     word, [sp]
        sub     word, out, word
        cmp     word, back, lsl #2
        blo     picture_done
copy
        sub     word, end, out
        cmp     word, count, lsl #2
        blo     picture_done
        sub     from, out, back, lsl #2
        cmp     count, #8
        bhi     long_copy
short_copy
        rsb     count, count, #8
        add     pc, pc, count, lsl #3
        mov     r0, r0                  ; `pc` reads as two instructions on.
        COPY_WORD
        COPY_WORD
        COPY_WORD
        COPY_WORD
        COPY_WORD
        COPY_WORD
        COPY_WORD
        COPY_WORD
        mov     first, word, lsr #16
        NEXT_TOKEN
        b       picture_done

; Four words move at a time, which takes a distance of at least 4. After three
; single words, a distance of 1 or 2 gives the same as 4, and 3 the same as 6.
long_copy
        cmp     back, #4
        bhs     far_copy
        cmp     back, #0
        beq     picture_done
        COPY_WORD
        COPY_WORD
        COPY_WORD
        sub     count, count, #3
        sub     from, out, #16
        cmp     back, #3
        subeq   from, out, #24
far_copy
        stmfd   sp!, {high, low}
        sub     count, count, #4
four_words
        ldmia   from!, {high, low, bits, word}
        stmia   out!, {high, low, bits, word}
        subs    count, count, #4
        bgt     four_words
        ldmfd   sp!, {high, low}
        add     count, count, #4
        b       short_copy

; ---- Sound ----

stride  RN      r4      ; from one sample of the channel to its next
sample  RN      r9
slope   RN      r10     ; the last sample less the one before
down    RN      r11     ; 32 - width, with the pairs still to do in its top bits
temp    RN      r12
width   RN      lr

; One sample of $bytes bytes, whose residue is at the top of `bits`.
        MACRO
        SAMPLE  $bytes, $order
        IF $order > 1
        mov     temp, bits, asr down
        add     slope, slope, temp
        ELSE
        mov     slope, bits, asr down
        ENDIF
        IF $order < 1
        sub     slope, slope, sample
        ENDIF
        add     sample, sample, slope
        IF $bytes > 1
        strb    sample, [out, #1]
        mov     temp, sample, lsr #8
        strb    temp, [out], stride
        ELSE
        strb    sample, [out], stride
        ENDIF
        MEND

; The 16 samples of a block.
        MACRO
        SAMPLES $bytes, $order
pairs$bytes$order
        PEEK    temp
        subs    left, left, width, lsl #1
        REFILL  mi
        SAMPLE  $bytes, $order
        mov     bits, bits, lsl width
        SAMPLE  $bytes, $order
        subs    down, down, #0x10000000
        bcs     pairs$bytes$order
        b       block$bytes
        MEND

; Unpacks one channel, and returns the address of the word after its last.
        MACRO
        CHANNEL $bytes, $order1, $order2
        stmfd   sp!, {r4-r11, lr}
        ldr     stride, [r0, #24]
        ldmia   r0, {in, out, limit, end}
        ldr     slope, [in], #4
        mov     sample, slope, lsr #16
        mov     left, #0
        ldr     low, [in], #4
block$bytes
        cmp     out, end
        cmplo   in, limit
        bhs     sound_done
        PEEK    temp
        subs    left, left, #6
        REFILL  mi
        mov     width, bits, lsr #26
        and     width, width, #15
        add     width, width, #1
        rsb     down, width, #32
        orr     down, down, #0x70000000
        movs    temp, bits, lsl #1
        bcs     $order2
        bmi     $order1
        SAMPLES $bytes, 0
        SAMPLES $bytes, 1
        SAMPLES $bytes, 2
        MEND

rp_unpack_sound8
        CHANNEL 1, pairs11, pairs12
rp_unpack_sound16
        CHANNEL 2, pairs21, pairs22
sound_done
        sub     r0, in, #4
        ldmfd   sp!, {r4-r11, pc}

        END
