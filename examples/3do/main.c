/* Shows a packed picture until a button is pressed. */
#include "retropack.h"

#include "blockfile.h"
#include "celutils.h"
#include "controlpad.h"
#include "displayutils.h"
#include "graphics.h"
#include "stdio.h"

#define PICTURE "sunset.cel.asset3do"

static void wait_for_button(void)
{
    uint32 buttons = 0;

    if (InitControlPad(1) < 0)
        return;
    while (buttons == 0 && DoControlPad(1, &buttons, 0) >= 0)
        continue;
    KillControlPad();
}

static Err show(CCB *cel)
{
    ScreenContext display;
    Err err = CreateBasicDisplay(&display, DI_TYPE_DEFAULT, 1);

    if (err < 0)
        return err;
    err = DrawCels(display.sc_BitmapItems[0], cel);
    if (err >= 0)
        err = DisplayScreen(display.sc_Screens[0], 0);
    if (err >= 0)
        wait_for_button();
    DeleteBasicDisplay(&display);
    return err;
}

int main(int argc, char **argv)
{
    long size;
    void *file = rp_load(PICTURE, &size, MEMTYPE_CEL);
    CCB *cel;
    Err err;

    (void)argc;
    (void)argv;
    if (file == NULL) {
        printf("cannot load " PICTURE ": error %ld\n", size);
        return 1;
    }
    cel = ParseCel(file, size);
    err = cel == NULL ? -1 : show(cel);
    if (err < 0)
        printf("cannot show " PICTURE ": error %ld\n", err);
    UnloadFile(file);
    return err < 0;
}
