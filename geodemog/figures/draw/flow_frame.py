from geodemog.figures.draw.maps import *
from geodemog.figures.draw.maps import _scale_bar
def framed(canvas, window, width, say, draw):
    if window is None:
        return map_panel(canvas,width,say,draw,inset=False)
    x,y,w,h=window
    scale=min(width/w,(560 if width>480 else 430)/h)
    height=h*scale
    view=View(canvas,(x+w/2-width/2/scale,y,width/scale,h),scale,False,np.ones(len(canvas.codes),bool),Labeller(width,height,10.5 if width>480 else 9.5))
    return Panel([Group(draw(view),clip=(0,0,width,height)),*view.labels.items,*_scale_bar(view,width,height,say)],height+22)
